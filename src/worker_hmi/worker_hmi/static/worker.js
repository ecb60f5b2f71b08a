// One worker's page.

import { GoodUnits, askForReason } from "./bookings.js";
import { follow, get, post } from "./cell.js";
import { firstEpoch, timeText } from "./dates.js";
import { byId, byIndex, fill, setText, showFailure, showReply, syncList } from "./dom.js";
import { PendingDone } from "./presses.js";
import { VISITS, batchText, chiefPaces, counted, duration, joined, pace, paceNamer, unitsText } from "./words.js";

const SETTLE_MS = 800; // Longer than a double click or a double tap.
const MOST_PACES = 6;
const AWAY_NOTES = {
  break: "You are on a break. Press Back when you return.",
  off_shift: "You are off shift.",
  out_of_service: "The shift lead has signed you off.",
};
const KIT_PLACES = { queued: "not picked yet", picking: "being picked", buffered: "ready" };

const name = decodeURIComponent(location.pathname.slice("/worker/".length));
const route = `/api/workers/${encodeURIComponent(name)}`;
const [done, breakButton, help, outcome] = ["done", "break", "help", "outcome"].map(byId);
const [moreGood, lessGood, scrap, undo] = ["more-good", "less-good", "scrap", "undo"].map(byId);
const held = new Set();

let bench = null;
let reachable = false;
let finished = null;
let settling = null;

const press = new PendingDone(route, ({ order, task, words }, reply) => {
  if (reply.ok) finished = task;
  showReply(outcome, reply.ok ? { ok: true, message: `Finished ${words ?? order}.` } : reply);
  updateButtons();
});

const goodUnits = new GoodUnits(route, (reply) => showFailure(outcome, reply));

/** What a sentence calls a task. */
function taskWords({ order, operation, batch, batches, phase, machine, whole }) {
  if (whole) return order;
  if (machine) return `${phase}ing ${machine}`;
  return `${operation} of ${order}${batches > 1 ? `, batch ${batch}` : ""}`;
}

function updateButtons() {
  const task = bench?.task?.id ?? null;
  const waits = Boolean(bench?.worker.notice) || press.pending !== null || settling !== null;
  done.disabled = task === null || task === finished || waits;
  const mayBook = reachable && !done.disabled && !bench.task.machine;
  const good = mayBook ? goodUnits.of(bench.task) : 0;
  moreGood.disabled = scrap.disabled = !mayBook || good + bench.task.scrap + bench.task.rework >= bench.task.quantity;
  lessGood.disabled = !good;
  undo.disabled = !reachable || !bench.worker.last_done || waits;
  breakButton.disabled = !reachable || ![null, "break"].includes(bench.worker.away);
  help.disabled = !reachable;
  if (press.pending && !reachable) {
    const { order, words } = press.pending;
    const message = `Done is saved for ${words ?? order}, and will be sent when the cell is back.`;
    showReply(outcome, { ok: true, late: true, message });
  }
}

/** Disable Done for a moment, so that a press meant for the last task cannot finish the next. */
function leaveTask(id) {
  clearTimeout(settling);
  settling = setTimeout(() => {
    settling = null;
    updateButtons();
  }, SETTLE_MS);
  if (id !== finished && id !== press.pending?.task) setText(outcome, "");
}

done.addEventListener("click", () => {
  const { task } = bench;
  press.keep({ order: task.order, task: task.id, words: taskWords(task) }, firstEpoch(bench));
  if (reachable) press.send(firstEpoch(bench), bench.time);
  updateButtons();
  // A second tap that lands beside Done must not start a break.
  for (const other of document.querySelectorAll("button:not(#done)")) hold(other);
});

// A finger or a mouse leaves the focus where it is, so that the pedal still means Done.
addEventListener("mousedown", (event) => {
  if (event.target.closest("main button")) event.preventDefault();
});

// A pedal is a keyboard with one key. A button that was reached by Tab keeps its keys.
addEventListener("keydown", (event) => {
  if (![" ", "Enter"].includes(event.key) || event.target.closest("a, dialog, button:not(#done)")) return;
  event.preventDefault();
  if (!event.repeat) done.click();
});

/** Make a button deaf while a request is `underWay`, and for a double tap's time after that. */
async function hold(button, underWay) {
  if (held.has(button)) return;
  held.add(button);
  button.ariaDisabled = true;
  await underWay;
  await new Promise((resolve) => setTimeout(resolve, SETTLE_MS));
  button.ariaDisabled = null;
  held.delete(button);
}

/** Send a button's command. The second half of a double tap must not undo it, or send the next. */
function sendOnce(event, path, body) {
  const button = event.currentTarget;
  if (!held.has(button)) hold(button, post(`${route}/${path}`, body).then((reply) => showFailure(outcome, reply)));
}

breakButton.addEventListener("click", (event) => sendOnce(event, "break", { away: bench.worker.away !== "break" }));
help.addEventListener("click", (event) => sendOnce(event, "help", { needed: !bench.worker.needs_help }));

byId("acknowledge").addEventListener("click", (event) => sendOnce(event, "acknowledge", { notice: bench.worker.notice_id }));
scrap.addEventListener("click", () => reject(bench.task));
undo.addEventListener("click", (event) => {
  finished = null;
  sendOnce(event, "undo", { task: bench.worker.last_done });
});
for (const [button, units] of [[moreGood, 1], [lessGood, -1]]) {
  button.addEventListener("click", async () => {
    const sent = goodUnits.add(bench.task, units);
    redraw();
    await sent;
    redraw();
  });
}

const reject = (task) => askForReason(route, task, (reply) => showReply(outcome, reply));

function redraw() {
  showTask(bench);
  updateButtons();
}

const isSettingUp = (task, time) => (task.held_since ?? time) < task.set_up_until - 1e-6;

function benchNote({ worker, task, time }) {
  if (worker.away) return AWAY_NOTES[worker.away];
  if (!task) return "";
  if (task.waiting_for) return `Waiting for parts: ${task.waiting_for}`;
  if (task.away) return `Waiting for ${task.partners.join(" and ")}.`;
  if (!isSettingUp(task, time)) return "";
  return `First set the bench up for ${task.whole ? task.product : `${task.operation} of ${task.product}`}.`;
}

/** How the worker came by the task, if that was not in the usual way. */
function taskNote({ task, interrupted }) {
  if (interrupted) return `Your own task waits: ${taskWords(interrupted)}.`;
  if (!task?.handed_over) return "";
  const { worker, units } = task.handed_over;
  if (worker === name) return "You go on with this batch.";
  const reached = units ? `at about unit ${units} of ${task.quantity}` : "before its first unit";
  return `You take this batch over from ${worker ?? "another crew"}, ${reached}.`;
}

/** A time within the next hour is shown as a countdown, and a later one as a date. */
function when(at) {
  const left = at - bench.time;
  return bench.dated && left >= 3600 ? timeText(at, bench, { beside: bench.time }) : `in ${duration(left)}`;
}

const dueText = (due) => (due < bench.time ? `${duration(bench.time - due)} late` : `due ${when(due)}`);

function bookedText(task) {
  const good = goodUnits.of(task);
  return joined(good > 0 && `${good} good`, task.scrap > 0 && `${task.scrap} scrap`, task.rework > 0 && `${task.rework} for rework`);
}

function showTask({ worker, order, task, instructions, mode, time, whole_orders }) {
  const noun = whole_orders ? "order" : "task";
  byId("notice").hidden = !worker.notice;
  byId("order").hidden = !task || Boolean(worker.notice);
  byId("no-order").hidden = Boolean(task || worker.notice);
  setText(byId("notice-text"), worker.notice);
  setText(byId("calling"), worker.needs_help ? "You have called for help. The shift lead sees it." : "");
  byId("bench").dataset.phase = task && !task.whole ? task.phase : "";
  setText(byId("waiting"), benchNote(bench));
  setText(byId("task-note"), taskNote(bench));
  setText(byId("why-none"), mode === "paused" ? "The cell is paused." : `Your next ${noun} will appear here.`);
  setText(byId("none"), `No ${noun}`);
  syncList(byId("steps"), "step", instructions, byIndex, setText);
  if (!task) return;
  const parts = task.whole ? [] : Object.entries(task.parts).map(([part, number]) => `${number} × ${part}`);
  const since = duration(time - task.start);
  fill(byId("order"), {
    id: order.id,
    batch: batchText(task.batch, task.batches),
    operation: task.machine ? `${VISITS[task.phase]} ${task.machine}` : task.whole ? "" : task.operation,
    quantity: `${task.quantity} ×`,
    product: order.product,
    booked: bookedText(task),
    partners: task.partners.join(" and "),
    parts: parts.join(", "),
    times: joined(task.machine ? `Called ${since} ago` : `On your bench for ${since}`, order.due !== null && dueText(order.due)),
  });
  syncList(byId("details"), "detail", order.details, byIndex, fill);
}

function machineNote(task, time) {
  if (!task) return "has no work";
  const work = joined(task.order, batchText(task.batch, task.batches), `${task.operation} of ${task.product}`);
  if (isSettingUp(task, time)) return joined(work, "being set up");
  if (task.allowed <= task.units) return joined(work, "waits to be loaded or unloaded");
  const one = task.allowed === task.units + 1 && task.quantity > 1;
  return joined(work, one ? `unit ${task.allowed} of ${task.quantity}` : counted(task.allowed - task.units, "unit"));
}

/** The machines without a node whose runs this worker confirms. */
function showMachines({ machines, time }) {
  byId("machines-card").hidden = !machines.length;
  syncList(byId("machines"), "machine", machines, ({ id }) => id, (item, { id, task }) => {
    const [failed, button] = item.querySelectorAll("button");
    failed.disabled = !reachable || !task;
    failed.onclick = () => reject(task);
    fill(item, { id, note: machineNote(task, time), confirm: `${id} has finished` });
    button.disabled = !reachable || !task || task.allowed <= task.units;
    button.onclick = (event) => sendOnce(event, "machine", { task: task.id, units: task.allowed });
  });
}

/** The tasks that the plan has for this worker. Until one is begun, it may move. */
function showNext({ next, later, time }) {
  const keyOf = ({ order, operation, batch }) => `${order.id}/${operation}/${batch}`;
  syncList(byId("kits"), "kit", next, keyOf, (item, { order, start, operation, batch, quantity, kit }) => {
    const units = unitsText({ ...order, quantity });
    const starts = start - time >= 1 && when(start);
    fill(item, {
      id: order.id,
      content: kit ? units : `${operation} ${units}`,
      where: joined(kit ? KIT_PLACES[order.state] : batchText(batch, order.batches), starts),
    });
  });
  const more = later ? `And ${later} more.` : "";
  setText(byId("kits-note"), next.length ? more : "Nothing more is planned for you.");
}

function showWorker({ worker, task, plant, mode, whole_orders }) {
  document.title = `${name} · ${plant}`;
  setText(byId("plant"), plant);
  setText(byId("mode"), (byId("mode").dataset.state = mode));
  setText(breakButton, worker.away === "break" ? "Back" : "Break");
  breakButton.classList.toggle("main", worker.away === "break");
  setText(help, worker.needs_help ? "Cancel the call" : "Call for help");
  help.classList.toggle("main", worker.needs_help);
  setText(byId("finished"), `${counted(worker.finished, whole_orders ? "order" : "task")} finished.`);
  const paceName = paceNamer(worker.paces);
  syncList(byId("paces"), "pace", chiefPaces(worker.paces, task, MOST_PACES), byIndex, (item, each) =>
    fill(item, { product: paceName(each), pace: `${pace(each.unit_time)} a unit${each.samples ? "" : " (a guess)"}` }),
  );
}

function show(state, problem) {
  reachable = !problem && state !== null;
  if (bench?.task && bench.task.id !== state.task?.id) leaveTask(bench.task.id);
  if (!bench || !state || firstEpoch(bench) !== firstEpoch(state)) finished = null;
  if (finished && finished === state?.task?.id && state.task.start !== bench?.task?.start) finished = null;
  bench = state;
  if (bench) for (const part of [showTask, showMachines, showNext, showWorker]) part(bench);
  if (reachable) press.send(firstEpoch(bench), bench.time);
  updateButtons();
}

setText(byId("worker"), name);
follow(`${route}/events`, show, () => get(`${route}/state`));
