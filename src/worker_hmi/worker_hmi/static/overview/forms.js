// The overview's forms for stock, lanes, transports, and those that commands declare.

import { newId, post, send } from "../cell.js";
import { byId, onSubmit } from "../dom.js";

/** Return a function that posts a form. After no answer, it posts the same body and id again. */
export function idempotentSender(form, path, makeBody) {
  let unanswered = null;
  form.addEventListener("input", () => (unanswered = null));
  return async () => {
    const body = unanswered ?? makeBody();
    const reply = await post(path, body);
    unanswered = reply.answered ? null : body;
    return reply;
  };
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
  const fetch = idempotentSender(form, "/api/boxes/fetch", () => ({ ...fields(), id: newId() }));
  form.addEventListener("input", () => {
    form.elements.restock.disabled = "box" in chosen();
    form.elements.fetch.disabled = !("box" in chosen());
  });
  const count = () => post(`/api/${"box" in chosen() ? "boxes" : "markets"}/count`, fields());
  onSubmit(form, async (button) => {
    const reply = await { restock, count, fetch }[button.name]();
    if (reply.ok) form.elements.parts.value = "";
    return reply;
  });
  form.hidden = !racks.length;
  return ({ subject, target: part }) => {
    // The alert is about one box, or about a part: then any market that feeds a box of it will do.
    const ofPart = floor.boxes.filter((box) => box.part === part);
    const { market } = ofPart.find(({ id }) => id === subject) ?? ofPart[0];
    form.elements.store.selectedIndex = racks.findIndex(([, rack]) => rack.market === market && rack.part === part);
    form.elements.parts.value = "";
    form.dispatchEvent(new Event("input"));
    form.elements.parts.focus();
  };
}

function setUpLanes({ floor }) {
  const form = byId("lane-form");
  const lanes = floor.stretches.map(([start, end]) => [`${start} – ${end}`, { start, end }]);
  const chosen = choices(form.elements.lane, lanes);
  onSubmit(form, async (button) => {
    const reply = await post(`/api/lanes/${button.name}`, chosen());
    return { ...reply, warning: reply.message.includes("will drive over") };
  });
  form.hidden = !lanes.length;
}

function setUpTransports({ floor }) {
  const form = byId("transport-form");
  const docks = [...floor.markets, ...floor.stations].map(({ id }) => [id, id]).filter(([id]) => id in floor.places);
  const [start, end] = [form.elements.start, form.elements.end].map((select) => choices(select, docks));
  form.elements.end.selectedIndex = docks.length - 1;
  const body = () => ({ id: newId(), start: start(), end: end(), load: form.elements.load.value.trim() || undefined });
  onSubmit(form, idempotentSender(form, "/api/transports", body));
  form.hidden = docks.length < 2;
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

/** Set the forms up. Returns a function that takes the user to restocking an alert's part. */
export function setUpForms(plant) {
  document.querySelectorAll("form[data-path]").forEach(setUpDeclared);
  if (!plant.floor) return null;
  setUpLanes(plant);
  setUpTransports(plant);
  return setUpStock(plant);
}
