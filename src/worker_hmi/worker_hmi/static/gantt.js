// What each cobot and worker did, is doing, and is planned to do.

import { asOf, localOffset, timeText } from "./dates.js";
import { byId, byIndex, fill, setText, syncList, whenChanged } from "./dom.js";
import { duration, isLate, percent, unitsText } from "./words.js";

const NOW_AT = 0.4;
const STEPS = [10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600, 43200, 86400];
const MOST_BARS = 150;
const BARS_THAT_FIT = 14;

/** Return each cobot's and worker's bars. The plan names no cobot, so the first free one picks. */
function lanesOf({ orders, forecasts, time }, plant) {
  const lanes = (staff, kind) => staff.map(({ id }) => ({ id, kind, bars: [], free: time }));
  const [cobots, workers] = [lanes(plant.cobots, "cobot"), lanes(plant.workers, "worker")];
  const unitTime = new Map(plant.products.map((product) => [product.id, product.cobot_time]));
  const forecastOf = new Map(forecasts.map((forecast) => [forecast.order, forecast]));
  const pickTime = (order) => order.quantity * unitTime.get(order.product);
  const planned = [];
  const add = (among, id, order, start, end, kind) => {
    const lane = among.find((each) => each.id === id);
    const finish = forecastOf.get(order.id)?.finish ?? order.worker_end;
    const late = among === workers && isLate(order, finish);
    if (!lane || end <= start) return;
    lane.bars.push({ order, start, end, kind, late });
    lane.free = Math.max(lane.free, end);
  };
  for (const order of orders) {
    const forecast = forecastOf.get(order.id);
    const until = order.ended_at ?? time;
    const real = ["cancelled", "failed"].includes(order.state) ? "stopped" : "real";
    if (order.cobot_start !== null) {
      const kind = order.waiting_for && order.cobot_end === null ? "starved" : real;
      add(cobots, order.cobot, order, order.cobot_start, order.cobot_end ?? order.off_shift_since ?? until, kind);
    } else if (forecast?.cobot_start != null) planned.push([forecast.cobot_start, order]);
    if (order.state === "picking" && order.off_shift_since === null) {
      add(cobots, order.cobot, order, time, order.cobot_start + order.off_shift + pickTime(order), "planned");
    }
    if (order.worker_start !== null) {
      add(workers, order.worker, order, order.worker_start, until, order.waiting_for ? "starved" : real);
    }
    if (forecast?.finish != null) {
      add(workers, forecast.worker, order, Math.max(time, forecast.worker_start), forecast.finish, "planned");
    }
  }
  for (const [start, order] of planned.sort(([a], [b]) => a - b)) {
    const first = cobots.reduce((a, b) => (b.free < a.free ? b : a));
    add(cobots, first.id, order, Math.max(start, time), start + pickTime(order), "planned");
  }
  return [...cobots, ...workers];
}

/** The span that shows all the work, or else as much of it as can be read. */
function fittingSpan(lanes, time) {
  const bars = lanes.flatMap((lane) => lane.bars);
  const usual = bars.map(({ start, end }) => end - start).sort((a, b) => a - b)[bars.length >> 1] ?? 60;
  const reach = ({ start, end }) => Math.max((time - start) / NOW_AT, (end - time) / (1 - NOW_AT));
  const wanted = Math.min(bars.reduce((most, bar) => Math.max(most, reach(bar)), 60), usual * BARS_THAT_FIT);
  return 2 ** Math.ceil(Math.log2(Math.max(wanted, 60) / 60)) * 60;
}

function draw(state, plant) {
  const lanes = lanesOf(state, plant);
  const span = Number(byId("span").value) || fittingSpan(lanes, state.time);
  const from = Math.max(0, state.time - span * NOW_AT);
  const share = (at) => Math.min(1, Math.max(0, (at - from) / span));
  const use = state.figures.use;
  byId("gantt").style.setProperty("--now", share(state.time));
  syncList(byId("lanes"), "lane", lanes, byIndex, (row, lane) => {
    const own = use.find((each) => each.id === lane.id && each.kind === lane.kind);
    row.dataset.kind = lane.kind;
    const offShift = lane.kind === "cobot" && state.off_shift.includes(lane.id);
    fill(row, { id: lane.id, use: offShift ? "off shift" : `${percent(own?.share ?? 0)} in use` });
    const shown = lane.bars
      .filter(({ start, end }) => end > from && start < from + span)
      .sort((a, b) => Math.abs(a.start - state.time) - Math.abs(b.start - state.time))
      .slice(0, MOST_BARS)
      .sort((a, b) => a.start - b.start);
    const keyOf = (bar) => `${bar.kind === "planned"} ${bar.order.id}`;
    syncList(row.querySelector(".track"), "bar", shown, keyOf, (node, bar) => {
      const times = [bar.start, bar.end].map((at) => timeText(at, asOf(at, state), { precise: true })).join(" to ");
      setText(node, bar.order.id);
      node.className = `${bar.kind}${bar.late ? " late" : ""}`;
      node.title = `${bar.order.id}: ${unitsText(bar.order)}, ${times} (${duration(bar.end - bar.start)})`;
      node.style.left = `${share(bar.start) * 100}%`;
      node.style.width = `${(share(bar.end) - share(bar.start)) * 100}%`;
    });
  });
  drawAxis(from, span, state);
}

function drawAxis(from, span, state) {
  const fewest = span / Math.max(2, byId("axis").clientWidth / 90);
  const step = STEPS.find((each) => each >= fewest) ?? Math.ceil(fewest / 86400) * 86400;
  const offset = state.dated ? Math.round(localOffset(state.time, state) * 1000) / 1000 : 0;
  const ticks = [];
  for (let at = Math.ceil((from + offset) / step) * step - offset; at < from + span * 0.95; at += step) {
    ticks.push(at);
  }
  syncList(byId("axis"), "bar", ticks, String, (node, at) => {
    setText(node, timeText(at + 0.01, state, { precise: step < 60, beside: state.time }));
    node.style.left = `${((at - from) / span) * 100}%`;
  });
}

export const showGantt = whenChanged(
  ({ orders, forecasts, time }) => [orders, forecasts, Math.floor(time), byId("span").value],
  draw,
);
