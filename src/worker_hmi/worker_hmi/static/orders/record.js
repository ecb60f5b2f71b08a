// An order's record: who and what made each batch, from which deliveries, and its scrap.

import { routeOf, send } from "../cell.js";
import { asOf, timeText } from "../dates.js";
import { byId, byIndex, fill, syncList } from "../dom.js";
import { tell } from "../overview/dialog.js";
import { joined, unitsText } from "../words.js";

const MOST_ROWS = 500;

const dialog = byId("record");

const names = (ids) => ids.map((id) => id || "someone erased").join(", ");

function deliveryText({ part, quantity, market, mau, time, restockings }, when) {
  const restocked = restockings.length ? ` (restocked as ${restockings.join(", ")})` : "";
  return `${quantity} ${part} from ${market}${restocked}, by ${mau ?? "hand"} at ${when(time)}`;
}

function workRow({ batch, operation, by, tended_by, start, end, units, finished, boxes, deliveries }, when) {
  const parts = deliveries.map((delivery) => deliveryText(delivery, when));
  return {
    ...{ at: start, batch, operation, units },
    time: `${when(start)} – ${end === null ? "now" : when(end, start)}`,
    by: joined(names(by), tended_by.length && `tended by ${names(tended_by)}`, end !== null && !finished && "not finished"),
    remark: parts.join("\n") || (boxes.length ? `first filling of ${boxes.join(", ")}` : ""),
  };
}

function rejectRow({ time, batch, operation, units, reason, back_to, new_batch }, when) {
  const fate = back_to ? `Rework from ${back_to}${new_batch ? `, as batch ${new_batch}` : ""}` : "Scrap";
  return { at: time, batch, operation, units, time: when(time), by: fate, remark: reason, isReject: true };
}

export async function openRecord({ id }, state) {
  const reply = await send("GET", routeOf("orders", id, "record"));
  if (!reply.ok) return tell(reply);
  const { order, work, rejects } = reply;
  const when = (at, beside) => timeText(at, asOf(at, state), { precise: true, beside }).replaceAll(" ", "\u00a0");
  const rows = [...work.map((one) => workRow(one, when)), ...rejects.map((one) => rejectRow(one, when))];
  rows.sort((a, b) => a.batch - b.batch || a.at - b.at);
  fill(dialog, {
    title: `Record of ${id}`,
    facts: joined(unitsText(order), `${order.good} good`, `${order.scrap} scrap`, `${order.rework} rework`),
    more: !rows.length ? "No work on it has begun." : rows.length > MOST_ROWS ? `These are the first ${MOST_ROWS} of ${rows.length} entries.` : "",
  });
  dialog.querySelector("a").href = routeOf("orders", id, "record");
  dialog.querySelector(".scroll").hidden = !rows.length;
  syncList(dialog.querySelector("tbody"), "work", rows.slice(0, MOST_ROWS), byIndex, (row, { at, isReject, ...texts }) => {
    fill(row, texts);
    row.className = isReject ? "bad" : "";
  });
  dialog.showModal();
}
