// The form for a new order, and asking the twin about one before it is added.

import { newId, post } from "../cell.js";
import { byId, onSubmit, showReply } from "../dom.js";
import { idempotentSender } from "../overview/forms.js";

const POLL_MS = 500;

const form = byId("new-order");
const { product, quantity, due, date, priority, order } = form.elements;

function orderValues({ time }) {
  const inMinutes = due.value ? Math.round(time + due.valueAsNumber * 60) : null;
  return {
    product: product.value,
    quantity: quantity.valueAsNumber,
    priority: priority.valueAsNumber,
    due: date.value.replace("T", " ") || inMinutes,
  };
}

/** The answer names no order, so it is dropped once the form says something else. */
function setUpQuestion(state) {
  const outcome = form.querySelector(".outcome");
  let asked = null;
  for (const name of ["input", "submit"]) {
    form.addEventListener(name, () => {
      if (asked) showReply(outcome, { ok: true });
      asked = null;
    });
  }
  byId("ask-twin").addEventListener("click", async () => {
    if (asked?.waiting || !form.reportValidity()) return;
    const body = { ...orderValues(state()), id: newId() };
    const question = (asked = { waiting: true });
    while (asked === question && question.waiting) {
      const reply = await post("/api/orders/ask", body);
      if (asked !== question) return;
      showReply(outcome, { ...reply, warning: reply.delayed?.some(({ late_anyway }) => !late_anyway) });
      question.waiting = reply.ok && !reply.ready;
      if (question.waiting) await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    }
  });
}

export function setUpNewOrder(plant, state) {
  const submit = idempotentSender(form, "/api/orders", () => ({ id: order.value.trim() || newId(), ...orderValues(state()) }));
  date.addEventListener("input", () => (due.value = ""));
  due.addEventListener("input", () => (date.value = ""));
  product.append(...plant.products.map(({ id }) => new Option(id, id)));
  setUpQuestion(state);
  onSubmit(form, async () => {
    const reply = await submit();
    if (reply.ok && order.value.trim() === reply.id) order.value = "";
    return reply;
  });
}
