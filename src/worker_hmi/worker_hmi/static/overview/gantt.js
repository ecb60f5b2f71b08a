// What each cobot, machine and worker did, is doing, and is planned to do.

import { barsOf, knownSince, mergeNarrow, plannedUntil } from "./bars.js";
import { asOf, localOffset, timeText } from "../dates.js";
import { byId, byIndex, fill, setText, syncList, whenChanged } from "../dom.js";
import { AWAY, duration, joined, percent } from "../words.js";

const NOW_AT = 0.4;
const STEPS = [10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600, 43200, 86400];
const BARS_THAT_FIT = 14;
const NARROW_PX = 44;
const LETTER_PX = 7;
const ABSENT = { off_shift: AWAY.off_shift, out_of_service: "out of service" };

/** The span that shows all the work, or else as much of it as can be read. */
function fittingSpan(lanes, time) {
  const bars = lanes.flatMap((lane) => lane.bars).filter(({ kind }) => kind !== "visit");
  const usual = bars.map(({ start, end }) => end - start).sort((a, b) => a - b)[bars.length >> 1] ?? 60;
  const reach = ({ start, end }) => Math.max((time - start) / NOW_AT, (end - time) / (1 - NOW_AT));
  const fit = Math.min(BARS_THAT_FIT, byId("axis").clientWidth / 50);
  const wanted = Math.min(bars.reduce((most, bar) => Math.max(most, reach(bar)), 60), usual * fit);
  return 2 ** Math.ceil(Math.log2(Math.max(wanted, 60) / 60)) * 60;
}

function lanesOf(state) {
  const bars = barsOf(state);
  const away = new Map(state.workers.map((worker) => [worker.id, worker.away]));
  for (const id of state.off_shift) away.set(id, "off_shift");
  for (const id of state.disabled) away.set(id, "out_of_service");
  return state.figures.use.map(({ id, kind, share, present }) => ({
    id,
    kind,
    note: ABSENT[away.get(id)] ?? (present ? `${percent(share)} in use` : ""),
    bars: bars.get(id) ?? [],
  }));
}

function barTitle(bar, state) {
  const times = [bar.start, bar.end].map((at) => timeText(at, asOf(at, state), { precise: true })).join(" to ");
  return joined(bar.words, bar.note, `${times} (${duration(bar.end - bar.start)})`);
}

/** The order and the operation where both fit, and else what does. */
function barLabel({ order, operation, kind }, pixels) {
  if (kind === "visit" || pixels < 2 * LETTER_PX) return "";
  const both = `${order} ${operation}`;
  return operation && both.length * LETTER_PX < pixels ? both : order;
}

function draw(state) {
  const lanes = lanesOf(state);
  const span = Number(byId("span").value) || fittingSpan(lanes, state.time);
  const from = Math.max(0, state.time - span * NOW_AT);
  const share = (at) => Math.min(1, Math.max(0, (at - from) / span));
  const width = byId("axis").clientWidth;
  const sought = byId("find").value.trim().toLowerCase();
  const [known, horizon] = [knownSince(state), plannedUntil(state)].map(share);
  byId("gantt").style.setProperty("--now", share(state.time));
  byId("gantt").style.setProperty("--known", known);
  byId("gantt").style.setProperty("--horizon", horizon);
  byId("no-detail").hidden = known === 0 && horizon === 1;
  syncList(byId("lanes"), "lane", lanes, byIndex, (row, lane) => {
    row.dataset.kind = lane.kind;
    fill(row, { id: lane.id, use: lane.note });
    const inView = lane.bars.filter(({ start, end }) => end > from && start < from + span);
    const shown = mergeNarrow(inView, (NARROW_PX * span) / Math.max(width, 1));
    syncList(row.querySelector(".track"), "bar", shown, ({ key }) => key, (node, bar) => {
      const length = share(bar.end) - share(bar.start);
      setText(node, barLabel(bar, length * width));
      node.className = bar.kind;
      node.classList.toggle("late", bar.late);
      node.classList.toggle("faint", !bar.words.toLowerCase().includes(sought));
      // Formatting dates is slow, so only the bar under the pointer gets its title.
      node.onpointerenter = () => (node.title = barTitle(bar, state));
      node.style.left = `${share(bar.start) * 100}%`;
      node.style.width = `${length * 100}%`;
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
  ({ tasks, planned, forecasts, time }) => [tasks, planned, forecasts, Math.floor(time), byId("span").value, byId("find").value],
  draw,
);
