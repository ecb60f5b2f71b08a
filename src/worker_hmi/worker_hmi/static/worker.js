// One worker's page.

import { follow, post } from "./cell.js";
import { byId, fill, list, setText, tell } from "./dom.js";
import { clock, content, counted, pace } from "./words.js";

const SETTLE_MS = 800; // Longer than a double click or a double tap.
const MOST_KITS = 4;

const worker = decodeURIComponent(location.pathname.slice("/worker/".length));
const button = byId("done");

let shown = null;
let pressed = null;
let settling = null;
let reachable = false;

function arm() {
  button.disabled = !reachable || shown === null || shown === pressed || settling !== null;
}

/** A press that was meant for the last order must not land on the next. */
function changeOrder(id) {
  if (shown !== null) {
    clearTimeout(settling);
    settling = setTimeout(() => {
      settling = null;
      arm();
    }, SETTLE_MS);
    if (shown !== pressed) setText(byId("outcome"), "");
  }
  shown = id;
  pressed = null;
}

button.addEventListener("click", async () => {
  const order = (pressed = shown);
  arm();
  const reply = await post(`/api/workers/${encodeURIComponent(worker)}/done`, { order });
  tell(byId("outcome"), reply.ok ? { ok: true, message: `Finished ${order}.` } : reply);
  if (!reply.ok && pressed === order) pressed = null;
  arm();
});

function showOrder(order, state) {
  byId("order").hidden = !order;
  byId("no-order").hidden = Boolean(order);
  setText(byId("waiting"), order?.waiting_for && `Waiting for parts: ${order.waiting_for}`);
  setText(
    byId("why-none"),
    state.paused ? "The cell is paused." : "Your next order will appear here.",
  );
  if (!order) return;
  const due = order.due === null ? "" : ` · ${dueIn(order.due - state.time)}`;
  fill(byId("order"), {
    id: order.id,
    quantity: `${order.quantity} ×`,
    product: order.product,
    times: `On your bench for ${clock(state.time - order.worker_start)}${due}`,
  });
}

const dueIn = (seconds) => (seconds < 0 ? `${clock(-seconds)} late` : `due in ${clock(seconds)}`);

function showKits(orders) {
  const mine = (order) => order.worker === worker;
  const kits = [
    ...orders
      .filter((order) => order.state === "buffered" && (mine(order) || !order.worker))
      .sort((a, b) => b.priority - a.priority || a.cobot_end - b.cobot_end),
    ...orders.filter((order) => order.state === "picking" && mine(order)),
  ];
  list(byId("kits"), "kit", kits.slice(0, MOST_KITS), (kit) => kit.id, (item, kit) => {
    const ready = mine(kit) ? "ready" : "in the shared buffer";
    fill(item, {
      id: kit.id,
      content: content(kit),
      where: kit.state === "picking" ? "being picked" : ready,
    });
  });
  const more = kits.length > MOST_KITS ? `And ${kits.length - MOST_KITS} more.` : "";
  setText(byId("kits-note"), kits.length ? more : "No kit is waiting.");
}

follow((plant) => {
  document.title = `${worker} · ${plant.name}`;
  setText(byId("worker"), worker);
  setText(byId("plant"), plant.name);
  return (state, trouble) => {
    reachable = !trouble;
    const me = state?.workers.find(({ id }) => id === worker);
    if (me) {
      const order = state.orders.find(({ id }) => id === me.order);
      if ((order?.id ?? null) !== shown) changeOrder(order?.id ?? null);
      showOrder(order, state);
      showKits(state.orders);
      setText(byId("mode"), (byId("mode").dataset.state = state.mode));
      setText(byId("finished"), `${counted(me.finished, "order")} finished.`);
      list(byId("paces"), "pace", me.paces, ({ product }) => product, (item, each) =>
        fill(item, { product: each.product, pace: `${pace(each.unit_time)} a unit` }),
      );
    }
    arm();
  };
});
