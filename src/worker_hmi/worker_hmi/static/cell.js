// The pages' side of the HTTP routes.

const SILENCE_MS = 4000; // The cell speaks at least once a second.
const RETRY_MS = 1000;
const COMMAND_MS = 15000;

/**
 * Keep a page up to date. `build(plant)` runs once and returns `show(state, trouble)`.
 * `trouble` says why the state may be stale; `state` is null until the cell is first heard.
 */
export function follow(build) {
  const banner = document.getElementById("connection");
  let plantText, show, source, timer;
  let state = null;

  function report(trouble) {
    if (banner.textContent !== (trouble ?? "")) banner.textContent = trouble ?? "";
    document.body.classList.toggle("stale", Boolean(trouble));
    show?.(state, trouble);
  }

  function hangUp() {
    source?.close();
    clearTimeout(timer);
  }

  function lost() {
    hangUp();
    report("Offline: the cell cannot be reached. Trying again…");
    timer = setTimeout(connect, RETRY_MS);
  }

  async function connect() {
    let text;
    try {
      const response = await fetch("/api/plant", { signal: AbortSignal.timeout(SILENCE_MS) });
      if (!response.ok) return lost();
      text = await response.text();
    } catch {
      return lost();
    }
    if (plantText && text !== plantText) return location.reload();
    plantText = text;
    show ??= build(JSON.parse(text));
    listen();
  }

  function listen() {
    hangUp();
    // A browser allows six connections to one host, so a hidden tab gives up its own.
    if (document.hidden) return report("Connecting…");
    let fields = {};
    timer = setTimeout(lost, SILENCE_MS);
    source = new EventSource("/api/events");
    source.onerror = lost;
    source.onmessage = (event) => {
      clearTimeout(timer);
      timer = setTimeout(lost, SILENCE_MS);
      fields = { ...fields, ...JSON.parse(event.data) };
      if (fields.orders) state = fields;
      report(fields.problem);
    };
  }

  document.addEventListener("visibilitychange", () => (document.hidden ? listen() : connect()));
  connect();
}

/** Send a command, and return `{ok, id, message}` whatever becomes of it. */
export async function post(path, body = {}) {
  try {
    const response = await fetch(path, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(body),
      signal: AbortSignal.timeout(COMMAND_MS),
    });
    return { ...(await response.json()), ok: response.ok };
  } catch {
    return { ok: false, message: "The cell did not answer. See whether this took effect." };
  }
}
