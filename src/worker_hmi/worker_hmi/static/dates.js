// Cell time as dates in the plant's time zone, whichever zone the browser is in.

import { clock } from "./words.js";

const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const NUMERIC = Object.fromEntries(
  ["year", "month", "day", "hour", "minute", "second"].map((part) => [part, "numeric"]),
);
const formats = new Map();

function formatFor(timezone) {
  const options = { ...NUMERIC, hourCycle: "h23" };
  try {
    return new Intl.DateTimeFormat("en", { ...options, timeZone: timezone ?? undefined });
  } catch {
    return new Intl.DateTimeFormat("en", options); // A zone that this browser does not know.
  }
}

/** What the plant's clocks show at a cell time, as "2027-04-03T14:00:00". */
export function localTime(seconds, { epoch, timezone }) {
  if (!formats.has(timezone)) formats.set(timezone, formatFor(timezone));
  const parts = formats.get(timezone).formatToParts(Math.round(epoch + seconds) * 1000);
  const part = (type) => parts.find((each) => each.type === type).value.padStart(2, "0");
  return `${part("year")}-${part("month")}-${part("day")}T${part("hour")}:${part("minute")}:${part("second")}`;
}

/** The seconds to add to a cell time so that its whole hours and days are the plant's. */
export const localOffset = (seconds, state) =>
  Date.parse(`${localTime(seconds, state)}Z`) / 1000 - (Math.round(state.epoch + seconds) - state.epoch);

/** The state with the epoch that applied at a past time, before any later clock correction. */
export function asOf(seconds, state) {
  const correction = seconds !== null && state.corrections.find(({ time }) => seconds < time);
  return correction ? { ...state, epoch: correction.epoch } : state;
}

/** The epoch before any correction, which tells one state folder from another. */
export const firstEpoch = ({ epoch, corrections }) => corrections[0]?.epoch ?? epoch;

/** The day of a cell time, with its year unless that is the present one. */
export function day(seconds, state) {
  const [year, month, date] = localTime(seconds, state).slice(0, 10).split("-");
  const thisYear = localTime(state.time, state).startsWith(year);
  return `${Number(date)}\u00a0${MONTHS[month - 1]}${thisYear ? "" : `\u00a0${year}`}`;
}

/**
 * A cell time: as a date and time, or from the start in a cell without dates.
 * The date is left out if it is that of the time `beside`.
 */
export function timeText(seconds, state, { precise = false, beside = null } = {}) {
  if (!state.dated) return clock(seconds);
  const local = localTime(seconds, state);
  const time = local.slice(11, precise ? 19 : 16);
  const sameDay = beside !== null && localTime(beside, state).startsWith(local.slice(0, 10));
  return sameDay ? time : `${day(seconds, state)} ${time}`;
}
