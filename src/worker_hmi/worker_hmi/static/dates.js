// Cell time as dates in the plant's time zone, whichever zone the browser is in.

import { clock } from "./words.js";

const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const NUMERIC = Object.fromEntries(
  ["year", "month", "day", "hour", "minute", "second"].map((part) => [part, "numeric"]),
);
const formats = new Map();
const offsets = new Map();
const QUARTER_HOUR = 900;

function formatFor(timezone) {
  const options = { ...NUMERIC, hourCycle: "h23" };
  try {
    return new Intl.DateTimeFormat("en", { ...options, timeZone: timezone ?? undefined });
  } catch {
    return new Intl.DateTimeFormat("en", options); // A zone that this browser does not know.
  }
}

/** The seconds by which a zone is ahead of UTC. Asking is slow, and clocks change on the quarter hour. */
function zoneOffset(unixTime, timezone) {
  const at = Math.floor(unixTime / QUARTER_HOUR) * QUARTER_HOUR;
  const key = `${timezone} ${at}`;
  if (!offsets.has(key)) {
    if (!formats.has(timezone)) formats.set(timezone, formatFor(timezone));
    const parts = formats.get(timezone).formatToParts(at * 1000);
    const part = (type) => Number(parts.find((each) => each.type === type).value);
    offsets.set(key, Date.UTC(part("year"), part("month") - 1, part("day"), part("hour"), part("minute"), part("second")) / 1000 - at);
  }
  return offsets.get(key);
}

/** What the plant's clocks show at a cell time, as "2027-04-03T14:00:00". */
export function localTime(seconds, { epoch, timezone }) {
  const unixTime = Math.round(epoch + seconds);
  return new Date((unixTime + zoneOffset(unixTime, timezone)) * 1000).toISOString().slice(0, 19);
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
