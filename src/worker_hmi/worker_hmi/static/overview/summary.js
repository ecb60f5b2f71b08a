// The top of the overview: the mode and its buttons, and the answers to "Are we on time?" and "What needs me?".

import { day, timeText } from "../dates.js";
import { byId, fill, setText } from "../dom.js";
import { standing } from "../orders/standing.js";
import { counted, duration, percent } from "../words.js";
import { command } from "./dialog.js";
import { spanText } from "./figures.js";

for (const [button, path] of [["halt", "/api/halt"], ["pause", "/api/stop"], ["resume", "/api/start"]]) {
  byId(button).addEventListener("click", () => command(path));
}

export function showControls(state, problem) {
  // A halt is worth trying even while the page has no news.
  byId("halt").disabled = !problem && state.halted;
  byId("pause").disabled = Boolean(problem) || state.paused;
  byId("resume").disabled = Boolean(problem) || !(state.paused || state.halted);
}

/** The answer, its colour, and the filter that shows the orders behind it. */
function onTime({ open, late, stuck, forecastOf }) {
  if (late.length) return [`${late.length} late`, "bad", "late"];
  if (stuck.length) return [`${stuck.length} stuck`, "doubtful", "stuck"];
  const dated = open.filter(({ due }) => due !== null);
  if (!dated.length) return [open.length ? "None due" : "No orders", "", "all"];
  return dated.some(({ id }) => forecastOf.has(id)) ? ["Yes", "good", "all"] : ["Planning…", "", "all"];
}

export function showSummary(state, plant, alerts) {
  const { figures, counts } = state;
  const orders = standing(state);
  const [answer, verdict, filter] = onTime(orders);
  const span = spanText(figures);
  const mode = state.halted ? "halted" : state.mode;
  byId("mode").dataset.state = state.halted ? "fault" : mode;
  setText(byId("mode"), mode);
  setText(byId("policy"), `Policy: ${state.policy}`);
  setText(byId("alert-count"), alerts || "");
  Object.assign(byId("on-time").dataset, { verdict, filter });
  byId("needs-you").dataset.verdict = alerts ? "bad" : "good";
  byId("short").dataset.verdict = orders.short.length ? "bad" : "";
  fill(byId("counts"), {
    "on-time": answer,
    open: counts.open,
    "at-risk": orders.late.length && orders.stuck.length ? `, ${orders.stuck.length} stuck` : `, ${counts.done} done`,
    "needs-you": alerts ? counted(alerts, "alert") : "Nothing",
    short: orders.short.length ? counted(orders.short.length, "order") : "None",
    starved: `waited ${duration(figures.starved)} ${span}`,
    units: figures.units,
    "units-span": `${figures.scrap ? `and ${figures.scrap} scrap ` : ""}${span}`,
    bottleneck: figures.bottleneck ?? "None",
    use: figures.worker_use === null ? "" : `workers ${percent(figures.worker_use)} in use`,
    time: timeText(state.time, state, { precise: true, beside: state.time }),
    speed: [state.dated && day(state.time, state), plant.speed !== 1 && `at ${plant.speed} × real time`]
      .filter(Boolean)
      .join(", "),
  });
}
