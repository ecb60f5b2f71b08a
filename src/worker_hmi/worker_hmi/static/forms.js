// The overview's forms: new orders, stock, lanes, and those that commands declare.

import { newId, post, send } from "./cell.js";
import { byId, onSubmit } from "./dom.js";
import { setUpImport } from "./lists.js";

/** Return a function that posts a form. After no answer, it posts the same body and id again. */
function idempotentSender(form, path, makeBody) {
  let unanswered = null;
  form.addEventListener("input", () => (unanswered = null));
  return async () => {
    const body = unanswered ?? makeBody();
    const reply = await post(path, body);
    unanswered = reply.answered ? null : body;
    return reply;
  };
}

function setUpNewOrder(plant, state) {
  const form = byId("new-order");
  const { product, quantity, due, date, priority, order } = form.elements;
  const inMinutes = () => (due.value ? Math.round(state().time + due.valueAsNumber * 60) : null);
  const submit = idempotentSender(form, "/api/orders", () => ({
    id: order.value.trim() || newId(),
    product: product.value,
    quantity: quantity.valueAsNumber,
    priority: priority.valueAsNumber,
    due: date.value.replace("T", " ") || inMinutes(),
  }));
  date.addEventListener("input", () => (due.value = ""));
  due.addEventListener("input", () => (date.value = ""));
  product.append(...plant.products.map(({ id }) => new Option(id, id)));
  onSubmit(form, async () => {
    const reply = await submit();
    if (reply.ok && order.value.trim() === reply.id) order.value = "";
    return reply;
  });
}

/** Fill a list with choices, and return a function that gives the fields of the chosen one. */
function choices(select, entries) {
  select.append(...entries.map(([text]) => new Option(text)));
  return () => entries[select.selectedIndex][1];
}

function setUpStock({ floor }) {
  const form = byId("stock");
  const racks = floor.markets.flatMap(({ id, stock }) =>
    Object.keys(stock).map((part) => [`${part} in ${id}`, { market: id, part }]),
  );
  const boxes = floor.boxes.map(({ id, part, station }) => [`${part} at ${station}`, { box: id }]);
  const chosen = choices(form.elements.store, [...racks, ...boxes]);
  const fields = () => ({ ...chosen(), quantity: form.elements.parts.valueAsNumber });
  const restock = idempotentSender(form, "/api/markets/restock", () => ({ ...fields(), id: newId() }));
  form.addEventListener("input", () => (form.elements.restock.disabled = "box" in chosen()));
  onSubmit(form, (button) =>
    button.name === "restock"
      ? restock()
      : post(`/api/${"box" in chosen() ? "boxes" : "markets"}/count`, fields()),
  );
  form.hidden = !racks.length;
  return ({ market, part }) => {
    form.elements.store.selectedIndex = racks.findIndex(([, r]) => r.market === market && r.part === part);
    form.dispatchEvent(new Event("input"));
    form.elements.parts.focus();
  };
}

function setUpLanes({ floor }) {
  const form = byId("lane-form");
  const lanes = floor.stretches.map(([start, end]) => [`${start} – ${end}`, { start, end }]);
  const chosen = choices(form.elements.lane, lanes);
  onSubmit(form, (button) => post(`/api/lanes/${button.name}`, chosen()));
  form.hidden = !lanes.length;
}

/** Send a form that the server made from a command's declaration. */
function setUpDeclared(form) {
  onSubmit(form, () => {
    let path = form.dataset.path;
    const body = {};
    for (const { name, type, value, checked, valueAsNumber } of form.querySelectorAll("input")) {
      if (path.includes(`{${name}}`)) path = path.replace(`{${name}}`, encodeURIComponent(value));
      else if (type === "checkbox") body[name] = checked;
      else if (value) body[name] = type === "number" ? valueAsNumber : value;
    }
    return send(form.dataset.method, path, body);
  });
}

/** Set the forms up. Returns a function that takes the user to restocking a box's part. */
export function setUpForms(plant, state) {
  setUpNewOrder(plant, state);
  setUpImport();
  document.querySelectorAll("form[data-path]").forEach(setUpDeclared);
  if (!plant.floor) return null;
  setUpLanes(plant);
  return setUpStock(plant);
}
