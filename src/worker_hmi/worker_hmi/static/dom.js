// Changing a page in place, so that focus, selection and a click under way survive an update.
// Text only ever goes in as text, never as markup.

export const byId = (id) => document.getElementById(id);

export function setText(node, value) {
  const text = String(value ?? "");
  if (node.textContent !== text) node.textContent = text;
}

/** Set the text of each descendant whose `data-text` is a key of `texts`. */
export function fill(root, texts) {
  for (const [name, value] of Object.entries(texts)) {
    setText(root.querySelector(`[data-text="${name}"]`), value);
  }
}

export const byIndex = (_, index) => String(index);

/** Give `parent` one child per item, cloned from a template and kept while its key lasts. */
export function syncList(parent, template, items, keyOf, update) {
  const wanted = new Map(items.map((item, index) => [keyOf(item, index), item]));
  const kept = new Map();
  for (const child of [...parent.children]) {
    if (wanted.has(child.dataset.key)) kept.set(child.dataset.key, child);
    else child.remove();
  }
  const focused = document.activeElement;
  let next = parent.firstElementChild;
  for (const [key, item] of wanted) {
    const child = kept.get(key) ?? byId(template).content.firstElementChild.cloneNode(true);
    if (!kept.has(key)) child.dataset.key = key;
    if (child === next) next = next.nextElementSibling;
    else parent.insertBefore(child, next);
    update(child, item);
  }
  if (focused !== document.activeElement && focused?.isConnected) focused.focus({ preventScroll: true });
}

/** Show the reply to a command. */
export function showReply(node, reply) {
  setText(node, reply.message);
  node.classList.toggle("bad", !reply.ok);
  node.classList.toggle("warning", Boolean(reply.late || reply.warning));
}

/** Show the reply to a command only if it failed. */
export function showFailure(node, reply) {
  showReply(node, reply.ok ? { ok: true } : reply);
  if (!reply.ok) node.scrollIntoView({ block: "nearest" });
}

/** Send a form by `send(button)`, one at a time, and show the reply in its `.outcome`. */
export function onSubmit(form, send) {
  let sending = false;
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (sending) return;
    sending = true;
    const outcome = form.querySelector(".outcome");
    setText(outcome, "");
    showReply(outcome, await send(event.submitter));
    sending = false;
  });
  // The answer can come between the two clicks of a double click.
  form.addEventListener("click", (event) => {
    if (event.detail > 1 && event.target.closest("button")) event.preventDefault();
  });
}

/** Wrap `draw` so that it runs only when an entry of `inputs(...values)` has changed. */
export function whenChanged(inputs, draw) {
  let drawn = [];
  return (...values) => {
    const now = inputs(...values);
    if (now.some((input, index) => input !== drawn[index])) draw(...values);
    drawn = now;
  };
}

/** Wrap a drawing function so that nothing moves between a pointer's press and its click. */
export function pausedDuringClicks(draw) {
  let held = false;
  let pending = null;
  const release = () =>
    setTimeout(() => {
      held = false;
      if (pending) draw(...pending);
      pending = null;
    });
  addEventListener("pointerdown", (event) => {
    held = event.button === 0 && Boolean(event.target.closest("button, a"));
  });
  for (const name of ["pointerup", "pointercancel", "blur"]) addEventListener(name, release);
  return (...values) => {
    if (held) pending = values;
    else draw(...values);
  };
}

/** Wrap a drawing function so that it takes a third of the time at most, and skips to the latest. */
export function leavingTime(draw) {
  let resting = false;
  let pending = null;
  function run(...values) {
    pending = resting ? values : null;
    if (resting) return;
    const began = performance.now();
    draw(...values);
    resting = true;
    setTimeout(() => {
      resting = false;
      if (pending) run(...pending);
    }, 2 * (performance.now() - began));
  }
  return run;
}

/** Wrap `compute` so that it runs again only when an entry of `inputs(value)` has changed. */
export function cached(inputs, compute) {
  let result;
  const update = whenChanged(inputs, (value) => (result = compute(value)));
  return (value) => {
    update(value);
    return result;
  };
}

/** Give `parent` a button for each `{text, name, act}`, where `name` is what a screen reader says. */
export function syncButtons(parent, actions) {
  syncList(parent, "action", actions.filter(Boolean), ({ text }) => text, (button, { text, name = text, act }) => {
    setText(button, text);
    if (button.ariaLabel !== name) button.ariaLabel = name;
    // Lists shift and buttons change, so the second half of a double click would do something else.
    button.onclick = (event) => event.detail > 1 || act();
  });
}
