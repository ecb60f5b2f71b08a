// The overview's table of orders, in the plan's order, with its search and filters.

import { asOf, timeText } from "../dates.js";
import { byId, fill, setText, syncButtons, syncList, whenChanged } from "../dom.js";
import { AWAY, ENDED, changingOver, counted, detailsText, duration, isLate, joined, unitsText } from "../words.js";
import { remarks, rowActions } from "./actions.js";
import { standing } from "./standing.js";

const PAGE = 25;
const FEW_ENDED = 10;
const NONE = {
  all: "No orders yet. Add one under New order.",
  late: "No order is late.",
  stuck: "No order is stuck.",
  ended: "No order has ended yet.",
};

let rowLimit = PAGE;
let filter = "all";
let latest = null;

// Most events only move a MAU, and there may be thousands of orders.
const redraw = whenChanged((state) => [standing(state), state.workers, rowLimit, filter, searchText()], draw);

const searchText = () => byId("find").value.trim().toLowerCase();

const searchableText = (order) =>
  [order.id, order.product, ...order.details.map(({ value }) => value)].join(" ").toLowerCase();

export const showOrders = (state, plant) => redraw(...(latest = [state, plant]));

function draw(state, plant) {
  const { counts } = state;
  const { open, late, stuck } = standing(state);
  const words = searchText();
  const matching = (orders) => (words ? orders.filter((order) => searchableText(order).includes(words)) : orders);
  const ended = ["all", "ended"].includes(filter) ? state.orders.filter((order) => ENDED.includes(order.state)) : [];
  const found = {
    open: matching({ all: open, late, stuck, ended: [] }[filter]),
    ended: matching(ended).sort((a, b) => b.revision - a.revision),
  };
  const rows = {
    open: found.open.slice(0, rowLimit),
    ended: found.ended.slice(0, filter === "ended" ? rowLimit : FEW_ENDED + rowLimit - PAGE),
  };
  const showRow = rowDrawer(state, plant);
  for (const [body, orders] of Object.entries(rows)) syncList(byId(body), "order", orders, ({ id }) => id, showRow);

  const everEnded = counts.done + counts.cancelled + counts.failed;
  const totals = { all: counts.open + everEnded, late: late.length, stuck: stuck.length, ended: everEnded };
  const [shown, known] = [rows, found].map((orders) => orders.open.length + orders.ended.length);
  const all = words ? known : totals[filter];
  const none = words ? "No order here matches." : NONE[filter];
  fill(byId("filters"), totals);
  byId("orders").hidden = !shown;
  byId("more").hidden = shown === known;
  setText(byId("orders-note"), !shown ? none : shown < all ? `${shown} of ${counted(all, "order")}.` : "");
}

/** Return a function that shows one order in its row. */
function rowDrawer(state, plant) {
  const { workers, time } = state;
  const { forecastOf } = standing(state);
  const away = new Map(workers.map((worker) => [worker.order, worker.away]));
  const staff = new Set(workers.map(({ id }) => id));
  const underWay = state.tasks.filter(({ end }) => end === null);
  const twoStage = new Set(plant.products.filter(({ two_stage }) => two_stage).map(({ id }) => id));
  return (row, order) => {
    const when = (at, beside) => timeText(at, asOf(order.ended_at, state), { beside });
    const forecast = forecastOf.get(order.id);
    const tasks = underWay.filter((task) => task.order === order.id);
    const routed = order.batches > 1 || order.state === "in_progress" || !twoStage.has(order.product);
    showOrder(row, order, order.state === "in_progress" ? null : away.get(order.id), time, when);
    showOperations(row, order, routed, tasks);
    showWorkers(row, order, forecast, routed && order.operations.length > 0 && workersOn(order, tasks, staff));
    showFinish(row, order, forecast, time, when);
    syncButtons(row.querySelector(".buttons"), rowActions(order, state, plant));
  };
}

function showOrder(row, order, away, time, when) {
  const held = order.on_hold && !ENDED.includes(order.state) && order.state !== "cancelling";
  fill(row, {
    id: order.id,
    content: unitsText(order),
    remarks: joined(order.priority && `priority ${order.priority}`, remarks(order)),
    details: detailsText(order),
    state: held ? "on hold" : order.state.replace("_", " "),
    progress: away ? `${order.worker} is ${AWAY[away]}` : progress(order, time, when),
  });
  row.dataset.state = held ? "paused" : order.state;
  row.classList.toggle("held-up", Boolean(order.waiting_for || away));
  row.style.setProperty("--picked", order.picked / order.quantity);
  row.style.setProperty("--begun", (order.state === "done" ? order.good : order.begun) / order.quantity);
}

/** An order that is not picked and assembled whole is routed. It has one bar for all its work, and while it is open one for each operation. */
function showOperations(row, order, routed, tasks) {
  const { operations, quantity } = order;
  row.classList.toggle("routed", routed);
  if (routed) {
    const passed = operations.reduce((sum, { done }) => sum + done, 0);
    row.style.setProperty("--picked", Math.min(1, passed / (operations.length || 1) / quantity));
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

const unbroken = (text) => text.replaceAll(" ", "\u00a0");

function showFinish(row, order, forecast, time, when) {
  const finish = forecast?.finish ?? order.worker_end;
  const reached = finish ?? (ENDED.includes(order.state) ? null : time);
  const stuck = forecast?.finish === null;
  const spread = forecast && !stuck;
  fill(row, {
    finish: stuck ? "cannot end" : finish === null ? "" : when(finish),
    interval: spread ? [forecast.earliest, forecast.latest].map((at) => unbroken(when(at, finish))).join(" – ") : "",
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
    case "done":
      return `${order.good} of ${order.quantity} good`;
    case "buffered":
      return "kit ready";
    case "assembling":
      if (changingOver(order, time)) return "changeover";
      return order.begun ? `unit ${order.begun} of ${order.quantity}` : "on the bench";
    default:
      return order.good ? `${order.good} of ${order.quantity} good` : "";
  }
}

// The figures at the top of the page choose a filter too.
for (const control of document.querySelectorAll("[data-filter]")) {
  control.addEventListener("click", () => {
    filter = control.dataset.filter;
    rowLimit = PAGE;
    for (const button of byId("filters").children) button.ariaPressed = button.dataset.filter === filter;
    if (latest) redraw(...latest);
  });
}
byId("find").addEventListener("input", () => latest && redraw(...latest));
byId("more").addEventListener("click", () => {
  rowLimit += 4 * PAGE;
  redraw(...latest);
});
