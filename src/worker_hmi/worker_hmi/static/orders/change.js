// The dialog in which the shift lead changes an open order.

import { send } from "../cell.js";
import { localTime } from "../dates.js";
import { byId, onSubmit, setText } from "../dom.js";
import { tell } from "../overview/dialog.js";

const dialog = byId("change");
const form = dialog.querySelector("form");
const FIELDS = ["quantity", "priority", "release", "due"];

let order = null;
let shown = {};

/** A date goes as it was typed, since the cell knows the plant's time zone. */
function valueOf(input) {
  if (input.type === "number") return input.valueAsNumber;
  return input.value ? input.value.replace("T", " ") : null;
}

export function openChangeDialog(chosen, state) {
  const { elements } = form;
  order = chosen;
  setText(byId("change-title"), `Change ${order.id}`);
  setText(form.querySelector(".outcome"), "");
  elements.quantity.value = order.quantity;
  elements.quantity.disabled = !["queued", "picking", "in_progress"].includes(order.state);
  elements.priority.value = order.priority;
  elements.release.disabled = order.state !== "queued";
  for (const [name, time] of [["release", order.release || null], ["due", order.due]]) {
    elements[name].type = state.dated ? "datetime-local" : "text";
    const text = state.dated ? (at) => localTime(at, state).slice(0, 16) : (at) => `${Math.round(at)} s`;
    elements[name].value = time === null ? "" : text(time);
  }
  shown = Object.fromEntries(FIELDS.map((name) => [name, elements[name].value]));
  dialog.showModal();
}

// Only what was edited is sent, so that a time keeps its seconds and a rush its effect.
onSubmit(form, async () => {
  const edited = FIELDS.filter((name) => form.elements[name].value !== shown[name]);
  const values = Object.fromEntries(edited.map((name) => [name, valueOf(form.elements[name])]));
  const reply = edited.length ? await send("PATCH", `/api/orders/${encodeURIComponent(order.id)}`, values) : { ok: true };
  if (reply.ok) {
    dialog.close();
    tell(reply);
  }
  return reply;
});
