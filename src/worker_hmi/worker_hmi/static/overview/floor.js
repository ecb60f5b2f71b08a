// Animates the server's drawing of the floor, whose unit is a centimetre.

import { byId, setText } from "../dom.js";
import { presentTasks } from "./resources.js";
import { levelOf, lineState } from "./supply.js";

/** Put the drawing on the page. Returns a function that shows each state. */
export function placeFloor(text, plant) {
  const svg = new DOMParser().parseFromString(text, "image/svg+xml").documentElement;
  byId("floor").replaceWith(svg);
  const { floor } = plant;
  const [left, bottom] = floor.origin;
  const point = ([x, y]) => [(x - left) * 100, (bottom + floor.size[1] - y) * 100];
  const shapes = (name) =>
    new Map([...svg.querySelectorAll(name)].map((node) => [node.dataset.id, node]));
  const [stations, boxes, maus, people] = [".station", ".box", ".mau", ".who"].map(shapes);
  const headings = new Map();

  function showStations(state) {
    const taskOf = presentTasks(state);
    const devices = new Map(state.devices.map((device) => [device.id, device.state]));
    const absent = new Set(state.workers.filter(({ away }) => away && away !== "break").map(({ id }) => id));
    for (const { id, resources } of floor.stations) {
      const line = state.lines[plant.lines.findIndex((each) => each.stations.includes(id))];
      const tasks = resources.map((name) => taskOf.get(name)).filter(Boolean);
      const atBench = tasks.some(({ held_since }) => held_since === null) ? "assembling" : tasks.length ? "waiting" : "idle";
      stations.get(id).dataset.state = line ? lineState(line, state, plant) : (devices.get(resources[0]) ?? atBench);
    }
    for (const [name, node] of people) node.classList.toggle("away", absent.has(name));
  }

  function showBox(node, box) {
    const full = node.querySelector(".shell").getAttribute("height");
    node.dataset.level = levelOf(box);
    node.querySelector(".parts").setAttribute("height", full * Math.min(1, box.quantity / box.capacity));
    setText(node.querySelector("title"), `${box.id}: ${box.quantity} of ${box.capacity}`);
  }

  function showMau(node, mau) {
    // The shorter way round, or the transition would spin it where the angle wraps.
    const before = headings.get(mau.id) ?? 0;
    const heading = before + Math.atan2(Math.sin(mau.heading - before), Math.cos(mau.heading - before));
    const [x, y] = point([mau.x, mau.y]);
    headings.set(mau.id, heading);
    node.dataset.state = mau.state;
    node.style.transform = `translate(${x}px, ${y}px)`;
    node.firstElementChild.style.transform = `rotate(${-heading}rad)`;
  }

  return (state) => {
    const at = (place) => point(floor.places[place]);
    const path = (lanes) => lanes.map(({ start, end }) => `M${at(start)}L${at(end)}`).join("");
    svg.querySelector("path.closed").setAttribute("d", path(state.closed_lanes));
    svg.querySelector("path.blocked").setAttribute("d", path(state.blocked_lanes));
    showStations(state);
    for (const box of state.boxes) showBox(boxes.get(box.id), box);
    for (const mau of state.maus) {
      const node = maus.get(mau.id);
      showMau(node, state.disabled.includes(mau.id) ? { ...mau, state: "out_of_service" } : mau);
      node.classList.toggle("cleared", state.withdrawn.some(({ id, cleared }) => id === mau.id && cleared));
    }
  };
}
