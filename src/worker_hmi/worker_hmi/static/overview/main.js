// The shift lead's page.

import { follow, get } from "../cell.js";
import { byId, byIndex, fill, leavingTime, pausedDuringClicks, setText, syncList, whenChanged } from "../dom.js";
import { setUpImport } from "../orders/lists.js";
import { setUpNewOrder } from "../orders/new_order.js";
import { showOrders } from "../orders/table.js";
import { watchAlerts } from "./alerts.js";
import "./checks.js";
import { showFigures } from "./figures.js";
import { placeFloor } from "./floor.js";
import { setUpForms } from "./forms.js";
import { showGantt } from "./gantt.js";
import { takeNewPlant } from "./reload.js";
import { watchResources } from "./resources.js";
import { showControls, showSummary } from "./summary.js";
import { showSupply } from "./supply.js";

const MARKS = { sequence: "→", selector: "?", parallel: "⇉", decorator: "↻", leaf: "·" };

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
  let shown = null;
  const latest = () => shown;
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
  const showResources = watchResources(plant, latest);
  const showAlerts = watchAlerts(latest, plant, setUpForms(plant));
  setUpNewOrder(plant, latest);
  setUpImport();

  function draw(state, problem) {
    showControls(state, problem);
    for (const group of document.querySelectorAll("fieldset")) group.disabled = Boolean(problem);
    if (!state) return;
    if (!problem && state.plant_version !== plant.version) takeNewPlant();
    shown = state;
    // The timeline measures itself, which is cheap only before anything else has changed.
    if (has.orders) showGantt(state);
    showSummary(state, plant, showAlerts(state));
    showOrders(state, plant);
    showResources(state);
    showFigures(state);
    showTree(state.tree);
    if (showFloor) {
      showFloor(state);
      showSupply(state, plant, latest);
    }
  }

  return leavingTime(pausedDuringClicks(draw));
}

let speed, show;

async function prepare() {
  const text = await get("/api/plant");
  if (text === null) throw new Error("no plant yet");
  const plant = JSON.parse(text);
  if (show) return plant.speed === speed || takeNewPlant();
  const drawing = plant.floor && (await get("/api/floor"));
  show ??= build(plant, drawing);
  speed = plant.speed;
}

follow("/api/events", (state, problem) => show?.(state, problem), prepare);
