// The overview's lists of lines, MAUs and boxes, and the plan that waits for approval.

import { post } from "./cell.js";
import { byId, fill, showFailure, syncList } from "./dom.js";
import { counted, percent } from "./words.js";

const TASKS = {
  move: (step) => `to ${step.place}`,
  load_full: (step) => `loading ${step.box}`,
  unload_full: (step) => `delivering ${step.box}`,
  load_empty: (step) => `collecting ${step.box}`,
  unload_empty: (step) => `returning ${step.box}`,
  charge: (step) => `at ${step.place}`,
};

byId("approve").addEventListener("click", async ({ target }) => {
  const reply = await post("/api/supply/approve", { plan: target.value });
  showFailure(byId("approve-outcome"), reply);
});

/** What a line is doing: it waits once its last cycle is over and a box lacks parts. */
export function lineState(line, state, plant) {
  const { cycle_time } = plant.lines.find(({ id }) => id === line.id);
  if (line.cycles && state.time < line.began_at + cycle_time + 1) return "running";
  return line.waiting_for.length ? "waiting" : "idle";
}

export const levelOf = (box) =>
  box.quantity === 0 ? "empty" : box.quantity <= box.threshold ? "low" : "enough";

function showProposal(state) {
  byId("proposal").hidden = !state.proposal;
  byId("approve").value = state.proposal ?? "";
  syncList(byId("proposed"), "row", state.proposed, ({ mau }) => mau, (item, { mau, steps }) => {
    const stops = steps.filter(({ action }) => action === "move").map(({ place }) => place);
    const boxes = new Set(steps.map(({ box }) => box));
    fill(item, { id: mau, task: `would replace ${[...boxes].join(", ")} by ${stops.join(" → ")}` });
  });
}

export function showSupply(state, plant) {
  showProposal(state);
  syncList(byId("lines"), "row", state.lines, ({ id }) => id, (item, line) => {
    item.dataset.state = lineState(line, state, plant);
    fill(item, {
      id: line.id,
      task: line.waiting_for.length ? `lacks ${line.waiting_for.join(", ")}` : "",
      figure: counted(line.cycles, "cycle"),
      state: item.dataset.state,
    });
  });
  syncList(byId("boxes"), "box", state.boxes, ({ id }) => id, (item, box) => {
    item.dataset.level = levelOf(box);
    item.style.setProperty("--level", Math.min(1, box.quantity / box.capacity));
    item.style.setProperty("--threshold", box.threshold / box.capacity);
    const word = item.dataset.level === "enough" ? "" : `${item.dataset.level} · `;
    fill(item, {
      part: box.part,
      station: `at ${box.station}`,
      level: `${word}${box.quantity} / ${box.capacity}`,
      blocked: box.blocked,
    });
  });
  syncList(byId("markets"), "row", state.markets, (rack) => `${rack.market}\n${rack.part}`, (item, rack) =>
    fill(item, { id: rack.part, task: `in ${rack.market}`, figure: rack.quantity }),
  );
  const closed = state.closed_lanes.map(({ start, end }) => `${start} – ${end}`);
  fill(byId("lane-form"), { closed: closed.length ? `Closed: ${closed.join(", ")}` : "" });
  syncList(byId("maus"), "row", state.maus, ({ id }) => id, (item, mau) => {
    const trip = state.trips.find((each) => each.mau === mau.id && each.done < each.steps.length);
    const step = trip?.steps[trip.done];
    item.dataset.state = mau.state;
    fill(item, {
      id: mau.id,
      task: step ? TASKS[step.action](step) : state.off_shift.includes(mau.id) ? "off shift" : "",
      figure: mau.battery === null ? "" : `battery ${percent(mau.battery)}`,
      state: mau.state,
    });
  });
}
