// The overview's list of boxes and MAUs.

import { byId, fill, list } from "./dom.js";

const TASKS = {
  move: (step) => `to ${step.place}`,
  load_full: (step) => `loading ${step.box}`,
  unload_full: (step) => `delivering ${step.box}`,
  load_empty: (step) => `collecting ${step.box}`,
  unload_empty: (step) => `returning ${step.box}`,
};

/** Give an element what the styles need to draw a box's level. */
export function showLevel(node, box) {
  const low = box.quantity <= box.threshold ? "low" : "enough";
  node.dataset.level = box.quantity === 0 ? "empty" : low;
  node.style.setProperty("--level", Math.min(1, box.quantity / box.capacity));
  node.style.setProperty("--threshold", box.threshold / box.capacity);
}

export function showSupply(state) {
  list(byId("boxes"), "box", state.boxes, ({ id }) => id, (item, box) => {
    showLevel(item, box);
    const word = item.dataset.level === "enough" ? "" : `${item.dataset.level} · `;
    fill(item, {
      part: box.part,
      station: `at ${box.station}`,
      level: `${word}${box.quantity} / ${box.capacity}`,
      blocked: box.blocked,
    });
  });
  list(byId("maus"), "mau", state.maus, ({ id }) => id, (item, mau) => {
    const trip = state.trips.find((each) => each.mau === mau.id && each.done < each.steps.length);
    const step = trip?.steps[trip.done];
    item.dataset.state = mau.state;
    fill(item, {
      id: mau.id,
      task: trip?.failure ?? (step && TASKS[step.action]?.(step)),
      state: mau.state,
    });
  });
}
