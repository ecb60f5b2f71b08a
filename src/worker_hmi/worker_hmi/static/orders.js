// The overview's table of orders, and rushing, changing and cancelling them.

import { post } from "./cell.js";
import { openChangeDialog } from "./change.js";
import { asOf, timeText } from "./dates.js";
import { byId, fill, setText, showFailure, syncList, whenChanged } from "./dom.js";
import { AWAY, ENDED, changingOver, counted, detailsText, duration, isLate, unitsText } from "./words.js";

const STAGES = ["assembling", "cancelling", "buffered", "picking", "queued"];
const PAGE = 25;
const FEW_ENDED = 10;

let rowLimit = PAGE;
let toCancel = null;
let latest = null;

// Most events only move a MAU, and there may be thousands of orders.
const redraw = whenChanged(
  (state) => [state.orders, state.forecasts, state.workers, Math.floor(state.time), rowLimit, searchText()],
  draw,
);

const searchText = () => byId("find").value.trim().toLowerCase();

const searchableText = (order) =>
  [order.id, order.product, ...order.details.map(({ value }) => value)].join(" ").toLowerCase();

export const showOrders = (...values) => redraw(...(latest = values));

function draw(state) {
  const { orders, forecasts, workers, counts, time } = state;
  const forecastOf = new Map(forecasts.map((forecast) => [forecast.order, forecast]));
  const away = new Map(workers.map((worker) => [worker.order, worker.away]));
  const words = searchText();
  const found = orders.filter((o) => !words || searchableText(o).includes(words));
  const open = found
    .filter((order) => !ENDED.includes(order.state))
    .sort((a, b) => STAGES.indexOf(a.state) - STAGES.indexOf(b.state) || b.priority - a.priority);
  const ended = found
    .filter((order) => ENDED.includes(order.state))
    .sort((a, b) => b.revision - a.revision)
    .slice(0, FEW_ENDED + rowLimit - PAGE);
  for (const [body, rows] of [["open", open.slice(0, rowLimit)], ["ended", ended]]) {
    syncList(byId(body), "order", rows, ({ id }) => id, (row, order) => {
      const when = (at, beside) => timeText(at, asOf(order.ended_at, state), { beside });
      showOrder(row, order, away.get(order.id), time, when);
      showFinish(row, order, forecastOf.get(order.id), time, when);
    });
  }
  const shown = Math.min(open.length, rowLimit) + ended.length;
  const all = words ? found.length : counts.open + counts.done + counts.cancelled + counts.failed;
  const none = words ? "No order here matches." : "No orders yet. Add one under New order.";
  byId("orders").hidden = !shown;
  byId("more").hidden = shown === found.length;
  setText(byId("orders-note"), !shown ? none : shown < all ? `${shown} of ${counted(all, "order")}.` : "");
}

function showOrder(row, order, away, time, when) {
  fill(row, {
    id: order.id,
    priority: order.priority ? `priority ${order.priority}` : "",
    content: unitsText(order),
    details: detailsText(order),
    state: order.state,
    progress: away ? `${order.worker} is ${AWAY[away]}` : progress(order, time, when),
  });
  row.dataset.state = order.state;
  row.classList.toggle("held-up", Boolean(order.waiting_for || away));
  row.style.setProperty("--picked", order.picked / order.quantity);
  row.style.setProperty("--begun", order.state === "done" ? 1 : order.begun / order.quantity);
  const [rush, change, cancel] = row.querySelectorAll("button");
  rush.hidden = !["queued", "picking", "buffered"].includes(order.state);
  rush.ariaLabel = `Rush ${order.id}`;
  change.hidden = cancel.hidden = ENDED.includes(order.state) || order.state === "cancelling";
  change.ariaLabel = `Change ${order.id}`;
  cancel.ariaLabel = `Cancel ${order.id}`;
}

function showFinish(row, order, forecast, time, when) {
  const finish = forecast?.finish ?? order.worker_end;
  const reached = finish ?? (ENDED.includes(order.state) ? null : time);
  const stuck = forecast?.finish === null;
  const spread = forecast && !stuck;
  fill(row, {
    worker: order.worker ?? forecast?.worker,
    finish: stuck ? "cannot end" : finish === null ? "" : when(finish),
    interval: spread ? `${when(forecast.earliest, finish)} – ${when(forecast.latest, finish)}` : "",
    due: order.due === null ? "" : when(order.due),
    lateness: isLate(order, reached) ? `${duration(Math.max(1, Math.floor(reached) - Math.floor(order.due)))} late` : "",
    reason: forecast?.reason,
  });
  row.classList.toggle("stuck", stuck);
  row.classList.toggle("planned", !order.worker);
}

function progress(order, time, when) {
  if (order.reason) return order.reason;
  if (order.off_shift_since !== null) return `${order.cobot} is off shift`;
  if (order.waiting_for) return `waiting for ${order.waiting_for}`;
  switch (order.state) {
    case "queued":
      return order.release > time ? `released at ${when(order.release)}` : "";
    case "picking":
      return `${order.picked} of ${order.quantity} picked`;
    case "buffered":
      return "kit ready";
    case "assembling":
      if (changingOver(order, time)) return "changeover";
      return order.begun ? `unit ${order.begun} of ${order.quantity}` : "on the bench";
    default:
      return "";
  }
}

async function sendOrderCommand(id, what) {
  showFailure(byId("orders-outcome"), await post(`/api/orders/${encodeURIComponent(id)}/${what}`));
}

byId("open").addEventListener("click", (event) => {
  const button = event.target.closest("button");
  // Rows shift, so the second half of a double click would hit another order.
  if (!button || event.detail > 1) return;
  const id = button.closest("tr").dataset.key;
  if (button.name === "rush") return sendOrderCommand(id, "rush");
  if (button.name === "change") return openChangeDialog(id, latest[0]);
  toCancel = id;
  setText(byId("question"), `Cancel ${id}?`);
  byId("confirm").showModal();
});
byId("keep").addEventListener("click", () => byId("confirm").close());
byId("cancel").addEventListener("click", () => {
  byId("confirm").close();
  sendOrderCommand(toCancel, "cancel");
});
byId("find").addEventListener("input", () => latest && redraw(...latest));
byId("more").addEventListener("click", () => {
  rowLimit += 4 * PAGE;
  redraw(...latest);
});
