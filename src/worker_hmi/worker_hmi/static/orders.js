// The overview's table of orders, and adding and cancelling them.

import { post } from "./cell.js";
import { byId, fill, list, setText, tell } from "./dom.js";
import { AWAY, changingOver, clock, content, counted } from "./words.js";

const ENDED = ["done", "cancelled", "failed"];
const MOST_ENDED = 20;

let drawn = [];
let toCancel = null;

export function showOrders({ orders, forecasts, workers, counts, time }) {
  // Most events only move a MAU, and the table may have a thousand rows.
  const sources = [orders, forecasts, workers, Math.floor(time)];
  if (sources.every((source, index) => source === drawn[index])) return;
  drawn = sources;
  const forecastOf = new Map(forecasts.map((forecast) => [forecast.order, forecast]));
  const away = new Map(workers.map((worker) => [worker.order, worker.away]));
  const open = orders.filter((order) => !ENDED.includes(order.state));
  const ended = orders
    .filter((order) => ENDED.includes(order.state))
    .sort((a, b) => b.revision - a.revision)
    .slice(0, MOST_ENDED);
  for (const [body, rows] of [["open", open], ["ended", ended]]) {
    list(byId(body), "order", rows, ({ id }) => id, (row, order) => {
      showOrder(row, order, away.get(order.id), time);
      showFinish(row, order, forecastOf.get(order.id), time);
    });
  }
  const earlier = counts.done + counts.cancelled + counts.failed - ended.length;
  const note = earlier ? `And ${counted(earlier, "order")} that ended earlier.` : "";
  byId("orders").hidden = !orders.length;
  setText(byId("orders-note"), orders.length ? note : "No orders yet. Add one under New order.");
}

function showOrder(row, order, away, time) {
  fill(row, {
    id: order.id,
    priority: order.priority ? `priority ${order.priority}` : "",
    content: content(order),
    state: order.state,
    progress: away ? `${order.worker} is ${AWAY[away]}` : progress(order, time),
  });
  row.dataset.state = order.state;
  row.classList.toggle("held-up", Boolean(order.waiting_for || away));
  row.style.setProperty("--picked", order.picked / order.quantity);
  row.style.setProperty("--begun", order.state === "done" ? 1 : order.begun / order.quantity);
  const button = row.querySelector("button");
  button.hidden = ENDED.includes(order.state);
  button.disabled = order.state === "cancelling";
  button.ariaLabel = `Cancel ${order.id}`;
}

function showFinish(row, order, forecast, time) {
  const finish = forecast?.finish ?? order.worker_end;
  const reached = finish ?? (ENDED.includes(order.state) ? 0 : time);
  const lateness = order.due === null ? 0 : reached - order.due;
  const stuck = forecast?.finish === null;
  const spread = forecast && !stuck;
  fill(row, {
    worker: order.worker ?? forecast?.worker,
    finish: stuck ? "cannot end" : finish === null ? "" : clock(finish),
    interval: spread ? `${clock(forecast.earliest)} – ${clock(forecast.latest)}` : "",
    due: order.due === null ? "" : clock(order.due),
    lateness: lateness > 0 ? `${clock(Math.max(1, Math.floor(reached) - Math.floor(order.due)))} late` : "",
    reason: forecast?.reason,
  });
  row.classList.toggle("stuck", stuck);
  row.classList.toggle("planned", !order.worker);
}

function progress(order, time) {
  if (order.reason) return order.reason;
  if (order.waiting_for) return `waiting for ${order.waiting_for}`;
  switch (order.state) {
    case "queued":
      return order.release > time ? `released at ${clock(order.release)}` : "";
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

// Rows shift as orders end, so the question names the order that the click really hit.
byId("open").addEventListener("click", (event) => {
  if (!event.target.closest("button")) return;
  toCancel = event.target.closest("tr").dataset.key;
  setText(byId("question"), `Cancel ${toCancel}?`);
  byId("confirm").showModal();
});
byId("keep").addEventListener("click", () => byId("confirm").close());
byId("cancel").addEventListener("click", async () => {
  byId("confirm").close();
  const reply = await post(`/api/orders/${encodeURIComponent(toCancel)}/cancel`);
  tell(byId("cancel-outcome"), reply.ok ? { ok: true } : reply);
  if (!reply.ok) byId("cancel-outcome").scrollIntoView({ block: "nearest" });
});

/** Set up the form. Returns a function to call with each state, or null while there is none. */
export function takeOrders(plant) {
  const form = byId("new-order");
  const { product, quantity, due, priority, order } = form.elements;
  let state = null;
  let sending = false;
  let unanswered = null;

  const arm = () => (byId("add").disabled = sending || !state);
  product.append(...plant.products.map(({ id }) => new Option(id, id)));
  form.addEventListener("input", () => (unanswered = null));
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const body = unanswered ?? {
      id: order.value.trim(),
      product: product.value,
      quantity: quantity.valueAsNumber,
      priority: priority.valueAsNumber,
      due: due.value ? Math.round(state.time + due.valueAsNumber * 60) : null,
    };
    sending = true;
    arm();
    const reply = await post("/api/orders", body);
    // An order that got no answer may be stored, so a second try must be the very same order.
    unanswered = !reply.ok && reply.id ? { ...body, id: reply.id } : null;
    tell(byId("add-outcome"), reply);
    if (reply.ok && order.value.trim() === body.id) order.value = "";
    sending = false;
    arm();
  });
  // The answer can come between the two clicks of a double click.
  byId("add").addEventListener("click", (event) => {
    if (event.detail > 1) event.preventDefault();
  });

  return (latest) => {
    state = latest;
    arm();
  };
}
