// Asking the shift lead before a command is sent, and telling what became of it.

import { newId, post } from "../cell.js";
import { byId, fill, onSubmit, setText, showReply, syncList } from "../dom.js";

const SHOWN_MS = 8000;

const dialog = byId("ask");
const form = dialog.querySelector("form");
const toast = byId("toast");

let question, requestId, hiding;

/** Show a reply at the foot of the window. A refusal, a warning, or one that `stays` is there until it is closed. */
export function tell(reply) {
  clearTimeout(hiding);
  showReply(toast.querySelector("p"), reply);
  if (reply.ok && !(reply.late || reply.warning || reply.stays)) hiding = setTimeout(() => tell({}), SHOWN_MS);
}

/** Send a command at once, and tell its reply. */
export const command = async (path, body) => tell(await post(path, body));

function values() {
  const valueOf = ({ type, value }) => (type !== "number" ? value : value === "" ? null : Number(value));
  return Object.fromEntries([...form.querySelectorAll("input, select")].map((input) => [input.name, valueOf(input)]));
}

function showField(label, { name, label: text, options, value = "", min = 0, max = "", required = true }) {
  const [input, select] = label.querySelectorAll("input, select");
  fill(label, { label: text });
  (options ? input : select).remove();
  if (options) select.name = name;
  else Object.assign(input, { name, value, min, max, required });
}

/** Fill each list, since its choices may depend on what is chosen above it. */
function showChoices() {
  for (const { name, options, value } of question.fields.filter((field) => field.options)) {
    const select = form.elements[name];
    const chosen = select.options.length ? select.value : String(value);
    select.replaceChildren(...options(values()).map(([id, text = id]) => new Option(text, id)));
    if ([...select.options].some((option) => option.value === chosen)) select.value = chosen;
  }
}

/**
 * Ask, and on `action` call `send(values, id)`. The id stays the same until a value is edited.
 * A field is a whole number or, with `options(values)`, a choice among `[value, text]`.
 */
export function ask({ title, text = "", fields = [], action, danger = false, send }) {
  question = { fields: fields.filter(Boolean), send };
  requestId = newId();
  fill(dialog, { title, text, action });
  form.elements.send.classList.toggle("bad", danger);
  setText(form.querySelector(".outcome"), "");
  byId("ask-fields").replaceChildren();
  syncList(byId("ask-fields"), "field", question.fields, ({ name }) => name, showField);
  showChoices();
  dialog.showModal();
}

form.addEventListener("input", () => (requestId = newId()));
form.addEventListener("change", showChoices);
onSubmit(form, async () => {
  const asked = question;
  const reply = await asked.send(values(), requestId);
  const stillOpen = dialog.open && asked === question;
  if (stillOpen && !reply.ok) return reply;
  if (stillOpen) dialog.close();
  tell(reply);
  return { ok: true };
});

toast.querySelector("button").addEventListener("click", () => tell({}));
for (const button of document.querySelectorAll("dialog [name=close]")) {
  button.addEventListener("click", () => button.closest("dialog").close());
}
