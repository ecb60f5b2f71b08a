// One worker's page.

import { follow, get, post } from "./cell.js";
import { firstEpoch, timeText } from "./dates.js";
import { byId, byIndex, fill, setText, showFailure, showReply, syncList } from "./dom.js";
import { PendingDone } from "./presses.js";
import { changingOver, counted, duration, pace, unitsText } from "./words.js";

const SETTLE_MS = 800; // Longer than a double click or a double tap.
const AWAY_NOTES = {
  break: "You are on a break. Press Back when you return.",
  off_shift: "You are off shift.",
};
const KIT_PLACES = { queued: "not picked yet", picking: "being picked", buffered: "ready" };

const name = decodeURIComponent(location.pathname.slice("/worker/".length));
const route = `/api/workers/${encodeURIComponent(name)}`;
const [done, breakButton, help, outcome] = ["done", "break", "help", "outcome"].map(byId);
const toggling = new Set();

let bench = null;
let reachable = false;
let finished = null;
let settling = null;

const press = new PendingDone(route, (order, reply) => {
  if (reply.ok) finished = order;
  showReply(outcome, reply.ok ? { ok: true, message: `Finished ${order}.` } : reply);
  updateButtons();
});

function updateButtons() {
  const order = bench?.order?.id ?? null;
  done.disabled = order === null || order === finished || press.order !== null || settling !== null;
  breakButton.disabled = !reachable || bench.worker.away === "off_shift";
  help.disabled = !reachable;
  if (press.order !== null && !reachable) {
    const message = `Done is saved for ${press.order}, and will be sent when the cell is back.`;
    showReply(outcome, { ok: true, late: true, message });
  }
}

/** Disable Done for a moment, so that a press meant for the last order cannot finish the next. */
function leaveOrder(id) {
  clearTimeout(settling);
  settling = setTimeout(() => {
    settling = null;
    updateButtons();
  }, SETTLE_MS);
  if (id !== finished && id !== press.order) setText(outcome, "");
}

done.addEventListener("click", () => {
  press.keep(bench.order.id, firstEpoch(bench));
  if (reachable) press.send(firstEpoch(bench));
  updateButtons();
});

// A pedal is a keyboard with one key. A button that was reached by Tab keeps its keys.
addEventListener("keydown", (event) => {
  if (![" ", "Enter"].includes(event.key) || event.target.closest("a, button:not(#done)")) return;
  event.preventDefault();
  if (!event.repeat) done.click();
});

function onToggle(button, path, body) {
  button.addEventListener("click", async (event) => {
    if (event.detail) button.blur();
    // The second half of a double tap must not undo the first.
    if (toggling.has(button)) return;
    toggling.add(button);
    const settled = new Promise((resolve) => setTimeout(resolve, SETTLE_MS));
    button.ariaDisabled = true;
    showFailure(outcome, await post(`${route}/${path}`, body(bench.worker)));
    await settled;
    button.ariaDisabled = null;
    toggling.delete(button);
  });
}

onToggle(breakButton, "break", (worker) => ({ away: worker.away !== "break" }));
onToggle(help, "help", (worker) => ({ needed: !worker.needs_help }));

function benchNote({ worker, order, time }) {
  if (worker.needs_help) return "You have called for help. The shift lead sees it.";
  if (worker.away) return AWAY_NOTES[worker.away];
  if (order?.waiting_for) return `Waiting for parts: ${order.waiting_for}`;
  return order && changingOver(order, time) ? `First set the bench up for ${order.product}.` : "";
}

/** A time within the next hour is shown as a countdown, and a later one as a date. */
function when(at) {
  const left = at - bench.time;
  return bench.dated && left >= 3600 ? timeText(at, bench) : `in ${duration(left)}`;
}

const dueText = (due) => (due < bench.time ? `${duration(bench.time - due)} late` : `due ${when(due)}`);

function showOrder({ order, instructions, mode, time }) {
  byId("order").hidden = !order;
  byId("no-order").hidden = Boolean(order);
  setText(byId("waiting"), benchNote(bench));
  setText(byId("why-none"), mode === "paused" ? "The cell is paused." : "Your next order will appear here.");
  syncList(byId("steps"), "step", instructions, byIndex, setText);
  if (!order) return;
  const due = order.due === null ? "" : ` · ${dueText(order.due)}`;
  fill(byId("order"), {
    id: order.id,
    quantity: `${order.quantity} ×`,
    product: order.product,
    times: `On your bench for ${duration(time - order.worker_start)}${due}`,
  });
  syncList(byId("details"), "detail", order.details, byIndex, fill);
}

/** The orders that the plan has for this worker. Until one is begun, it may move. */
function showNext({ next, later, time }) {
  syncList(byId("kits"), "kit", next, ({ order }) => order.id, (item, { order, start }) =>
    fill(item, {
      id: order.id,
      content: unitsText(order),
      where: KIT_PLACES[order.state] + (start - time >= 1 ? ` · ${when(start)}` : ""),
    }),
  );
  const more = later ? `And ${later} more.` : "";
  setText(byId("kits-note"), next.length ? more : "Nothing more is planned for you.");
}

function showWorker({ worker, plant, mode }) {
  document.title = `${name} · ${plant}`;
  setText(byId("plant"), plant);
  setText(byId("mode"), (byId("mode").dataset.state = mode));
  setText(breakButton, worker.away === "break" ? "Back" : "Break");
  breakButton.classList.toggle("main", worker.away === "break");
  setText(help, worker.needs_help ? "Cancel the call" : "Call for help");
  help.classList.toggle("main", worker.needs_help);
  setText(byId("finished"), `${counted(worker.finished, "order")} finished.`);
  syncList(byId("paces"), "pace", worker.paces, ({ product }) => product, (item, each) =>
    fill(item, { product: each.product, pace: `${pace(each.unit_time)} a unit${each.samples ? "" : " (a guess)"}` }),
  );
}

function show(state, problem) {
  reachable = !problem && state !== null;
  if (bench?.order && bench.order.id !== state.order?.id) leaveOrder(bench.order.id);
  if (!bench || !state || firstEpoch(bench) !== firstEpoch(state)) finished = null;
  bench = state;
  if (bench) for (const part of [showOrder, showNext, showWorker]) part(bench);
  if (reachable) press.send(firstEpoch(bench));
  updateButtons();
}

setText(byId("worker"), name);
follow(`${route}/events`, show, () => get(`${route}/state`));
