// The overview's table of orders, and rushing, changing and cancelling them.

import { post } from "./cell.js";
import { openChangeDialog } from "./change.js";
import { asOf, timeText } from "./dates.js";
import { byId, fill, setText, showFailure, syncList, whenChanged } from "./dom.js";
import { AWAY, ENDED, changingOver, counted, detailsText, duration, isLate, unitsText } from "./words.js";

const STAGES = ["assembling", "in_progress", "cancelling", "buffered", "picking", "queued"];
const PAGE = 25;
const FEW_ENDED = 10;

let rowLimit = PAGE;
let toCancel = null;
let latest = null;

// Most events only move a MAU, and there may be thousands of orders.
const redraw = whenChanged(
  (state) => [state.orders, state.forecasts, state.tasks, state.workers, Math.floor(state.time), rowLimit, searchText()],
  draw,
);

const searchText = () => byId("find").value.trim().toLowerCase();

const searchableText = (order) =>
  [order.id, order.product, ...order.details.map(({ value }) => value)].join(" ").toLowerCase();

export const showOrders = (...values) => redraw(...(latest = values));

function draw(state, twoStage) {
  const { orders, forecasts, workers, counts, time } = state;
  const forecastOf = new Map(forecasts.map((forecast) => [forecast.order, forecast]));
  const away = new Map(workers.map((worker) => [worker.order, worker.away]));
  const staff = new Set(workers.map(({ id }) => id));
  const underWay = state.tasks.filter(({ end }) => end === null);
  const words = searchText();
  const found = orders.filter((o) => !words || searchableText(o).includes(words));
  const rank = (order) => STAGES.indexOf(order.state) + (order.release > time);
  const open = found
    .filter((order) => !ENDED.includes(order.state))
    .sort((a, b) => rank(a) - rank(b) || b.priority - a.priority);
  const ended = found
    .filter((order) => ENDED.includes(order.state))
    .sort((a, b) => b.revision - a.revision)
    .slice(0, FEW_ENDED + rowLimit - PAGE);
  for (const [body, rows] of [["open", open.slice(0, rowLimit)], ["ended", ended]]) {
    syncList(byId(body), "order", rows, ({ id }) => id, (row, order) => {
      const when = (at, beside) => timeText(at, asOf(order.ended_at, state), { beside });
      const forecast = forecastOf.get(order.id);
      const tasks = underWay.filter((task) => task.order === order.id);
      const routed = order.batches > 1 || !twoStage.has(order.product);
      showOrder(row, order, order.state === "in_progress" ? null : away.get(order.id), time, when);
      showOperations(row, order, routed, tasks);
      showWorkers(row, order, forecast, routed && order.operations.length > 0 && workersOn(order, tasks, staff));
      showFinish(row, order, forecast, time, when);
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
    state: order.state.replace("_", " "),
    progress: away ? `${order.worker} is ${AWAY[away]}` : progress(order, time, when),
  });
  row.dataset.state = order.state;
  row.classList.toggle("held-up", Boolean(order.waiting_for || away));
  row.style.setProperty("--picked", order.picked / order.quantity);
  row.style.setProperty("--begun", order.state === "done" ? 1 : order.begun / order.quantity);
  const [rush, change, cancel] = row.querySelectorAll("button");
  rush.hidden = !["queued", "picking", "buffered", "in_progress"].includes(order.state);
  rush.ariaLabel = `Rush ${order.id}`;
  change.hidden = cancel.hidden = ENDED.includes(order.state) || order.state === "cancelling";
  change.ariaLabel = `Change ${order.id}`;
  cancel.ariaLabel = `Cancel ${order.id}`;
}

/** An order that is not picked and assembled whole is routed. It has one bar for all its work, and while it is open one for each operation. */
function showOperations(row, order, routed, tasks) {
  const { operations, quantity } = order;
  row.classList.toggle("routed", routed);
  if (routed) {
    const passed = operations.reduce((sum, { done }) => sum + done, 0);
    row.style.setProperty("--picked", passed / (operations.length || 1) / quantity);
  }
  const shown = routed && !ENDED.includes(order.state) ? operations : [];
  syncList(row.querySelector("ol"), "operation", shown, ({ id }) => id, (item, { id, done, in_work }) => {
    const own = tasks.filter(({ operation }) => operation === id);
    fill(item, { id, done });
    item.title = `${id}: ${done} of ${quantity} done, ${in_work} in work`;
    item.dataset.wait = own.some(({ broken }) => broken) ? "down" : own.some((task) => task.waiting_for) ? "parts" : "";
    item.style.setProperty("--done", done / quantity);
    item.style.setProperty("--begun", (done + in_work) / quantity);
  });
}

/** Those who work on a routed order now or, once it has ended, those who did. */
function workersOn(order, tasks, staff) {
  const names = ENDED.includes(order.state) ? order.draws.map(({ resource }) => resource) : tasks.flatMap(({ by }) => by);
  return [...new Set(names)].filter((name) => staff.has(name));
}

function showWorkers(row, order, forecast, several) {
  const names = several && (several.length > 2 ? counted(several.length, "worker") : several.join(", "));
  fill(row, { worker: several ? names : (order.worker ?? forecast?.worker) });
  row.querySelector('[data-text="worker"]').title = several ? several.join(", ") : "";
  row.classList.toggle("planned", !several && !order.worker);
}

function showFinish(row, order, forecast, time, when) {
  const finish = forecast?.finish ?? order.worker_end;
  const reached = finish ?? (ENDED.includes(order.state) ? null : time);
  const stuck = forecast?.finish === null;
  const spread = forecast && !stuck;
  fill(row, {
    finish: stuck ? "cannot end" : finish === null ? "" : when(finish),
    interval: spread ? `${when(forecast.earliest, finish)} – ${when(forecast.latest, finish)}` : "",
    due: order.due === null ? "" : when(order.due),
    lateness: isLate(order, reached) ? `${duration(Math.max(1, Math.floor(reached) - Math.floor(order.due)))} late` : "",
    reason: forecast?.reason,
  });
  row.classList.toggle("stuck", stuck);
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
    case "in_progress":
      return `${Math.min(...order.operations.map(({ done }) => done))} of ${order.quantity} done`;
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
