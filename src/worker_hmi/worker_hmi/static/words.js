// How times and amounts are written.

const twoDigits = (number) => String(number).padStart(2, "0");

/** Seconds as 4:05 or 1:04:05. */
export function clock(seconds) {
  const whole = Math.max(0, Math.floor(seconds));
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  return `${hours ? `${hours}:${twoDigits(minutes)}` : minutes}:${twoDigits(whole % 60)}`;
}

/** A duration: as on a stopwatch within the hour, and then in its two largest units. */
export function duration(seconds) {
  if (seconds < 3600) return clock(seconds);
  const [minutes, hours] = [Math.floor(seconds / 60), Math.floor(seconds / 3600)];
  return hours < 48 ? `${hours} h ${minutes % 60} min` : `${Math.floor(hours / 24)} d ${hours % 24} h`;
}

export const percent = (share) => `${Math.round(share * 100)}%`;

export const ENDED = ["done", "cancelled", "failed"];

export const pace = (seconds) =>
  seconds < 120 ? `${seconds.toFixed(1)} s` : `${(seconds / 60).toFixed(1)} min`;

/** Return what names a pace. Where all are for `assemble`, the product is enough. */
export function paceNamer(paces) {
  const plain = paces.every(({ operation }) => operation === "assemble");
  return ({ product, operation }) => (plain ? product : `${operation} ${product}`);
}

/** At most `most` paces: that of the present task, then those with the most samples. */
export function chiefPaces(paces, task, most) {
  if (paces.length <= most) return paces;
  const isPresent = ({ product, operation }) => product === task?.product && operation === task?.operation;
  return paces
    .filter((each) => each.samples || isPresent(each))
    .sort((a, b) => isPresent(b) - isPresent(a) || b.samples - a.samples)
    .slice(0, most);
}

/** Whether a finish, or null for none, misses the due time. It rounds as the cell's `lateness` does. */
export const isLate = ({ due }, finish) => due !== null && finish !== null && finish - due > 5e-7;

/** Why a worker is away. */
export const AWAY = { break: "on a break", off_shift: "off shift", out_of_service: "sent home" };

/** Whether a worker is still setting the bench up for an order that is assembled whole. */
export const changingOver = (order, time) =>
  (order.held_since ?? time) - order.worker_start - order.waited < order.changeover;

export const VISITS = { load: "Load", unload: "Unload" };

/** "batch 2 of 13", or nothing for an order's only batch. */
export const batchText = (batch, batches) => (batches > 1 ? `batch ${batch} of ${batches}` : "");

export const joined = (...parts) => parts.filter(Boolean).join(" · ");

export const unitsText = (order) => `${order.quantity} × ${order.product}`;

export const counted = (number, noun) => `${number} ${noun}${number === 1 ? "" : "s"}`;

export const detailsText = (order) => order.details.map(({ name, value }) => `${name}: ${value}`).join(" · ");
