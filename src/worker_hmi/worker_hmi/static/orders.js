// The overview's table of orders, and adding and cancelling them.

import { post } from "./cell.js";
import { byId, fill, list, setText, tell } from "./dom.js";
import { clock, content, counted } from "./words.js";

const ENDED = ["done", "cancelled", "failed"];
const MOST_ENDED = 20;

let drawn = {};
let toCancel = null;

export function showOrders({ orders, counts, time }) {
  // Most events only move a MAU, and the table may have a thousand rows.
  if (drawn.orders === orders && drawn.second === Math.floor(time)) return;
  drawn = { orders, second: Math.floor(time) };
  const open = orders.filter((order) => !ENDED.includes(order.state));
  const ended = orders
    .filter((order) => ENDED.includes(order.state))
    .sort((a, b) => b.revision - a.revision)
    .slice(0, MOST_ENDED);
  for (const [body, rows] of [["open", open], ["ended", ended]]) {
    list(byId(body), "order", rows, ({ id }) => id, (row, order) => showOrder(row, order, time));
  }
  const earlier = counts.done + counts.cancelled + counts.failed - ended.length;
  const note = earlier ? `And ${counted(earlier, "order")} that ended earlier.` : "";
  byId("orders").hidden = !orders.length;
  setText(byId("orders-note"), orders.length ? note : "No orders yet. Add one under New order.");
}

function showOrder(row, order, time) {
  const open = !ENDED.includes(order.state);
  const late = order.due !== null && (open ? time : (order.worker_end ?? 0)) > order.due;
  fill(row, {
    id: order.id,
    priority: order.priority ? `priority ${order.priority}` : "",
    content: content(order),
    state: order.state,
    progress: progress(order, time),
    worker: order.worker,
    due: order.due === null ? "" : clock(order.due) + (late ? " (late)" : ""),
  });
  row.dataset.state = order.state;
  row.classList.toggle("late", late);
  row.classList.toggle("held-up", Boolean(order.waiting_for));
  row.style.setProperty("--picked", order.picked / order.quantity);
  row.style.setProperty("--begun", order.state === "done" ? 1 : order.begun / order.quantity);
  const button = row.querySelector("button");
  button.hidden = !open;
  button.disabled = order.state === "cancelling";
  button.ariaLabel = `Cancel ${order.id}`;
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
      return order.begun ? `unit ${order.begun} of ${order.quantity}` : "on the bench";
    case "done":
      return `at ${clock(order.worker_end)}`;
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
    tell(byId("add-outcome"), reply.ok ? { ok: true, message: `Added ${reply.id}.` } : reply);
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
