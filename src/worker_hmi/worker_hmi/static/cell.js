// The pages' HTTP client: the event stream, and commands.

const SILENCE_MS = 4000; // The cell sends an event at least once a second.
const RETRY_MS = 1000;
const COMMAND_MS = 60000;
const KEYS = {
  orders: ({ id }) => id,
  forecasts: ({ order }) => order,
  devices: ({ id }) => id,
  planned: ({ id }) => id,
  tasks: ({ id, start }) => [id, start],
};
const OFFLINE = "Offline: the cell cannot be reached. Trying again…";

/**
 * Keep a page up to date from the events at `path`, by calling `show(state, problem)`.
 * `problem` says why the state may be stale; `state` is null until the cell first answers.
 * `prepare` runs before each connection, and may throw.
 */
export function follow(path, show, prepare) {
  const banner = document.getElementById("connection");
  let source, timer;
  let state = null;

  function report(problem) {
    if (banner.textContent !== (problem ?? "")) banner.textContent = problem ?? "";
    document.body.classList.toggle("stale", Boolean(problem));
    show(state, problem);
  }

  function disconnect() {
    if (source) source.onmessage = source.onerror = source.onclose = null;
    source?.close();
    clearTimeout(timer);
  }

  function lost(error) {
    disconnect();
    report(error?.refusal ?? OFFLINE);
    timer = setTimeout(connect, RETRY_MS);
  }

  async function connect() {
    try {
      await prepare();
    } catch (error) {
      return lost(error);
    }
    listen();
  }

  // A browser allows six HTTP connections to one host, and a WebSocket is none of them.
  // Server-sent events remain for a proxy that passes no WebSocket.
  function listen(bySocket = true) {
    disconnect();
    if (document.hidden) return report("Connecting…");
    const merge = merger();
    let heard = false;
    const failed = () => (bySocket && !heard ? listen(false) : lost());
    timer = setTimeout(failed, SILENCE_MS);
    source = bySocket ? new WebSocket(location.origin.replace("http", "ws") + path) : new EventSource(path);
    source.onerror = source.onclose = failed;
    source.onmessage = (event) => {
      heard = true;
      clearTimeout(timer);
      timer = setTimeout(failed, SILENCE_MS);
      const fields = merge(JSON.parse(event.data));
      if (fields.mode) state = fields;
      report(fields.problem);
    };
  }

  document.addEventListener("visibilitychange", () => (document.hidden ? listen() : connect()));
  connect();
}

/** Return a function that adds each event to those before, and returns the state so far. */
function merger() {
  let fields = {};
  const lists = new Map();
  const keyText = (key) => (typeof key === "string" ? key : JSON.stringify(key));
  return ({ changes = {}, ...changed }) => {
    fields = { ...fields, ...changed };
    for (const name of Object.keys(changed)) lists.delete(name);
    for (const [name, { put, drop }] of Object.entries(changes)) {
      const keyOf = (entry) => keyText(KEYS[name](entry));
      if (!lists.has(name)) lists.set(name, new Map(fields[name].map((entry) => [keyOf(entry), entry])));
      const entries = lists.get(name);
      for (const entry of put) entries.set(keyOf(entry), entry);
      for (const key of drop) entries.delete(keyText(key));
      fields[name] = [...entries.values()];
    }
    return fields;
  };
}

/** Return the text at a path, or null while the cell is starting. */
export async function get(path) {
  const response = await fetch(path, { signal: AbortSignal.timeout(SILENCE_MS) });
  if ([401, 403, 404].includes(response.status)) throw { refusal: (await response.json()).message };
  return response.ok ? response.text() : null;
}

/** Send a command or a file, and return `{ok, answered, message}` whatever becomes of it. */
export async function send(method, path, body = {}) {
  const isFile = body instanceof Blob;
  try {
    const response = await fetch(path, {
      method,
      headers: { "Content-Type": isFile ? "application/octet-stream" : "application/json" },
      body: method === "GET" ? null : isFile ? body : JSON.stringify(body),
      signal: AbortSignal.timeout(COMMAND_MS),
    });
    const answered = ![401, 403, 408, 429].includes(response.status) && response.status < 500;
    return { ...(await response.json()), ok: response.ok, answered };
  } catch {
    const message = "The cell did not answer. See whether this took effect.";
    return { ok: false, answered: false, message };
  }
}

export const post = (path, body) => send("POST", path, body);

/** The route of something with an id, such as `routeOf("orders", id, "hold")`. */
export const routeOf = (kind, id, action) => `/api/${kind}/${encodeURIComponent(id)}/${action}`;

/** A random id, which makes a request idempotent. */
export const newId = () =>
  [...crypto.getRandomValues(new Uint32Array(16))]
    .map((number) => "23456789ABCDEFGHJKMNPQRSTVWXYZ"[number % 30])
    .join("")
    .match(/.{4}/g)
    .join("-");
