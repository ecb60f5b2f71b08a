// The timeline's bars, from the tasks that have ended, are under way and are planned.

import { VISITS, batchText, counted, duration, isLate, joined, unitsText } from "../words.js";

const KEPT_TASKS = 500;

/** The time before which the state no longer has every task. */
export function knownSince({ tasks }) {
  const ends = tasks.filter(({ end }) => end !== null).map(({ end }) => end);
  return ends.length < KEPT_TASKS ? 0 : Math.min(...ends);
}

/** The time after which the plan has more tasks than the state shows. */
export function plannedUntil({ planned, forecasts }) {
  const lastEnd = Math.max(0, ...planned.map(({ end }) => end));
  const shown = new Set(planned.map(({ order }) => order));
  const goesOn = forecasts.some(({ order, finish }) => finish !== null && (!shown.has(order) || finish > lastEnd + 1));
  return planned.length && goesOn ? Math.max(...planned.map(({ start }) => start)) : Infinity;
}

/** Why a task stands still, as a kind of bar and in words. */
function waitOf({ broken, waiting_for, away, held_since }) {
  if (broken) return ["down", "the machine is down"];
  if (waiting_for) return ["starved", `waiting for ${waiting_for}`];
  return held_since === null ? null : ["held", away ? "someone is away" : "waiting for its tender"];
}

/** Return each resource's bars, in the order of their starts. */
export function barsOf({ tasks, planned, orders, forecasts, time }) {
  const orderOf = new Map(orders.map((order) => [order.id, order]));
  const finishOf = new Map(forecasts.map(({ order, finish }) => [order, finish]));
  const lanes = new Map();

  function add(task, kind, start, end, note = "") {
    const order = orderOf.get(task.order);
    if (!order || end <= start) return;
    const plain = order.batches === 1 && ["pick", "assemble"].includes(task.operation);
    const operation = plain ? "" : task.operation;
    const units = unitsText({ ...order, quantity: task.quantity });
    const work = task.machine ? `${VISITS[task.phase]} ${task.machine}` : `${operation} ${units}`.trim();
    const bar = {
      key: `${kind} ${task.id} ${kind === "planned" ? "" : start}`,
      order: order.id,
      words: joined(`${order.id}: ${work}`, batchText(task.batch, order.batches)),
      late: isLate(order, finishOf.get(order.id) ?? order.worker_end) && !(plain && task.operation === "pick"),
      ...{ operation, kind, start, end, note },
    };
    for (const name of task.machine ? [...task.by, task.machine] : task.by) {
      if (!lanes.has(name)) lanes.set(name, []);
      lanes.get(name).push(bar);
    }
  }

  const running = new Map();
  for (const task of tasks) {
    const wait = task.end === null && waitOf(task);
    const until = wait ? task.held_since : (task.end ?? time);
    const dropped = !task.finished && ["cancelling", "cancelled", "failed"].includes(orderOf.get(task.order)?.state);
    const kind = task.machine ? "visit" : dropped ? "stopped" : "real";
    add(task, kind, task.start, until, task.waited >= 1 ? `stood still for ${duration(task.waited)}` : "");
    if (wait) add(task, wait[0], task.held_since, time, wait[1]);
    if (task.end === null) running.set(task.id, task);
  }
  for (const task of planned) add(task, "planned", running.has(task.id) ? time : Math.max(time, task.start), task.end);
  for (const bars of lanes.values()) bars.sort((a, b) => a.start - b.start);
  return lanes;
}

/**
 * Join the bars that are shorter than `narrow` seconds to a neighbour of their order and kind.
 * Those too short to be seen join any order's, so a lane has no more bars than fit on the screen.
 */
export function mergeNarrow(bars, narrow) {
  const merged = [];
  const lastOf = new Map();
  for (const bar of bars) {
    const last = lastOf.get(bar.kind);
    const length = ({ start, end }) => end - start;
    const sameOrder = last?.order === bar.order;
    const adjoins = last && bar.start - last.end < narrow / 12 && last.late === bar.late;
    const short = last && (sameOrder ? length(bar) < narrow : Math.max(length(bar), length(last)) < narrow / 8);
    if (adjoins && short) {
      last.end = Math.max(last.end, bar.end);
      last.count += 1;
      if (!sameOrder) last.order = "";
      if (last.operation !== bar.operation) last.operation = "";
      last.words = [last.order, counted(last.count, "task")].filter(Boolean).join(": ");
      last.note = "";
    } else {
      merged.push({ ...bar, count: 1 });
      lastOf.set(bar.kind, merged.at(-1));
    }
  }
  return merged;
}
