// One worker's page.

import { follow, post } from "./cell.js";
import { byId, fill, list, setText, tell } from "./dom.js";
import { changingOver, clock, content, counted, pace, pacesInUse } from "./words.js";

const SETTLE_MS = 800; // Longer than a double click or a double tap.
const MOST_KITS = 4;
const AWAY_NOTES = {
  break: "You are on a break. Press Back when you return.",
  off_shift: "You are off shift.",
};
const KIT_PLACES = { queued: "not picked yet", picking: "being picked", buffered: "ready" };

const worker = decodeURIComponent(location.pathname.slice("/worker/".length));
const button = byId("done");
const breakButton = byId("break");
const route = `/api/workers/${encodeURIComponent(worker)}`;

let shown = null;
let pressed = null;
let settling = null;
let reachable = false;
let away = null;
let toggling = false;

function arm() {
  button.disabled = !reachable || shown === null || shown === pressed || settling !== null;
  breakButton.disabled = !reachable || toggling || away === "off_shift";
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
  const reply = await post(`${route}/done`, { order });
  tell(byId("outcome"), reply.ok ? { ok: true, message: `Finished ${order}.` } : reply);
  if (!reply.ok && pressed === order) pressed = null;
  arm();
});

breakButton.addEventListener("click", async () => {
  toggling = true;
  arm();
  // The second half of a double tap must not end the break that the first has begun.
  const settled = new Promise((resolve) => setTimeout(resolve, SETTLE_MS));
  const reply = await post(`${route}/break`, { away: away !== "break" });
  tell(byId("outcome"), reply.ok ? { ok: true } : reply);
  await settled;
  toggling = false;
  arm();
});

function benchNote(order, time) {
  if (away) return AWAY_NOTES[away];
  if (order?.waiting_for) return `Waiting for parts: ${order.waiting_for}`;
  return order && changingOver(order, time) ? `First set the bench up for ${order.product}.` : "";
}

function showOrder(order, state) {
  byId("order").hidden = !order;
  byId("no-order").hidden = Boolean(order);
  setText(byId("waiting"), benchNote(order, state.time));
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

/** The orders that the plan has for this worker, as it has them. Until one is begun, it may move. */
function showNext({ orders, forecasts, time }) {
  const orderOf = new Map(orders.map((order) => [order.id, order]));
  const kits = forecasts
    .map((forecast) => ({ order: orderOf.get(forecast.order), forecast }))
    .filter(({ order }) => order.state in KIT_PLACES)
    .filter(({ order, forecast }) => (order.worker ?? forecast.worker) === worker)
    .filter(({ forecast }) => forecast.worker_start !== null)
    .sort((a, b) => a.forecast.worker_start - b.forecast.worker_start);
  const keyOf = ({ order }) => order.id;
  list(byId("kits"), "kit", kits.slice(0, MOST_KITS), keyOf, (item, { order, forecast }) => {
    const wait = forecast.worker_start - time;
    fill(item, {
      id: order.id,
      content: content(order),
      where: KIT_PLACES[order.state] + (wait >= 1 ? ` · in ${clock(wait)}` : ""),
    });
  });
  const more = kits.length > MOST_KITS ? `And ${kits.length - MOST_KITS} more.` : "";
  setText(byId("kits-note"), kits.length ? more : "Nothing more is planned for you.");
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
      away = me.away;
      setText(breakButton, away === "break" ? "Back" : "Break");
      breakButton.classList.toggle("main", away === "break");
      showOrder(order, state);
      showNext(state);
      setText(byId("mode"), (byId("mode").dataset.state = state.mode));
      setText(byId("finished"), `${counted(me.finished, "order")} finished.`);
      list(byId("paces"), "pace", pacesInUse(me, plant), ({ product }) => product, (item, each) =>
        fill(item, { product: each.product, pace: `${pace(each.unit_time)} a unit` }),
      );
    }
    arm();
  };
});
