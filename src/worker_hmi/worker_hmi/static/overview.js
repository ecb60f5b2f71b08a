// The shift lead's page.

import { CLEARED_BY_RESUME, watchAlerts } from "./alerts.js";
import { follow, get, post } from "./cell.js";
import { day, timeText } from "./dates.js";
import { byId, byIndex, fill, leavingTime, pausedDuringClicks, setText, showFailure, syncList, whenChanged } from "./dom.js";
import { placeFloor } from "./floor.js";
import { setUpForms } from "./forms.js";
import { showGantt } from "./gantt.js";
import { showOrders } from "./orders.js";
import { watchResources } from "./resources.js";
import { showSupply } from "./supply.js";
import { clock, duration, percent } from "./words.js";

const MARKS = { sequence: "→", selector: "?", parallel: "⇉", decorator: "↻", leaf: "·" };

for (const [button, path] of [["pause", "/api/stop"], ["resume", "/api/start"]]) {
  byId(button).addEventListener("click", async () => showFailure(byId("mode-outcome"), await post(path)));
}

function showSummary(state, plant) {
  const { figures, counts } = state;
  // Those whose shift is not on would only dilute the figure.
  const offShift = new Set(state.workers.filter(({ away }) => away === "off_shift").map(({ id }) => id));
  const workers = figures.use.filter(({ id, kind, share }) => kind === "worker" && (share || !offShift.has(id)));
  const late = state.forecasts.filter(({ lateness }) => lateness > 0).length;
  setText(byId("mode"), (byId("mode").dataset.state = state.mode));
  setText(byId("policy"), `Policy: ${state.policy}`);
  const span = `in the last ${figures.span < 3600 ? clock(figures.span) : "hour"}`;
  fill(byId("counts"), {
    time: timeText(state.time, state, { precise: true, beside: state.time }),
    speed: [state.dated && day(state.time, state), plant.speed !== 1 && `at ${plant.speed} × real time`]
      .filter(Boolean)
      .join(", "),
    open: counts.open,
    late: late ? `${late} forecast late` : "",
    done: counts.done,
    stopped: `${counts.cancelled} cancelled, ${counts.failed} failed`,
    units: figures.units,
    "units-span": `units ${span}`,
    use: percent(workers.reduce((sum, { share }) => sum + share / workers.length, 0)),
    "use-span": span,
    starved: duration(figures.starved),
    "starved-span": span,
    deliveries: state.deliveries,
  });
}

const showTree = whenChanged(
  (tree) => [tree, byId("tree-card").open],
  (tree) => {
    syncList(byId("tree"), "behaviour", byId("tree-card").open ? tree : [], byIndex, (item, node) => {
      item.style.setProperty("--depth", node.depth);
      item.dataset.status = node.status;
      fill(item, { mark: MARKS[node.kind], name: node.name, status: node.status === "invalid" ? "" : node.status });
    });
  },
);

/** Lay the page out for a plant. Returns a function that shows each state. */
function build(plant, drawing) {
  let latest = null;
  document.title = plant.name;
  setText(byId("plant"), plant.name);
  const has = { floor: plant.floor, lines: plant.lines.length, orders: plant.products.length };
  has.workers = plant.workers.length;
  has.machines = plant.machines.length;
  has.devices = plant.machines.length + plant.cobots.length;
  for (const [need, met] of Object.entries(has)) {
    for (const part of document.querySelectorAll(`.needs-${need}`)) part.hidden = !met;
  }
  const showFloor = drawing && placeFloor(drawing, plant);
  const twoStage = new Set(plant.products.filter(({ two_stage }) => two_stage).map(({ id }) => id));
  const showResources = watchResources(plant);
  const showAlerts = watchAlerts(plant, setUpForms(plant, () => latest));

  function draw(state, problem) {
    const failed = state?.alerts.some(({ kind }) => CLEARED_BY_RESUME.includes(kind));
    byId("pause").disabled = Boolean(problem) || state.paused;
    byId("resume").disabled = Boolean(problem) || !(state.paused || failed);
    for (const group of document.querySelectorAll("fieldset")) group.disabled = Boolean(problem);
    if (!state) return;
    latest = state;
    showSummary(state, plant);
    showAlerts(state.alerts);
    showOrders(state, twoStage);
    showResources(state);
    showTree(state.tree);
    if (has.orders) showGantt(state);
    if (showFloor) {
      showFloor(state);
      showSupply(state, plant);
    }
  }

  return leavingTime(pausedDuringClicks(draw));
}

let plantText, show;

async function prepare() {
  const text = await get("/api/plant");
  if (text === null) throw new Error("no plant yet");
  if (plantText && text !== plantText) return location.reload();
  if (show) return;
  const plant = JSON.parse(text);
  const drawing = plant.floor && (await get("/api/floor"));
  show ??= build(plant, drawing);
  plantText = text;
}

follow("/api/events", (state, problem) => show?.(state, problem), prepare);
