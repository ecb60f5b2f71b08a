// The overview's lists of lines, MAUs and boxes, and the plan that waits for approval.

import { routeOf } from "../cell.js";
import { byId, fill, syncButtons, syncList } from "../dom.js";
import { counted, joined, percent } from "../words.js";
import { command } from "./dialog.js";
import { deviceActions, fetchBox, stepText, tripOf } from "./service.js";

const MOST_TRANSPORTS = 8;

byId("approve").addEventListener("click", ({ target }) => command("/api/supply/approve", { plan: target.value }));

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

function showMaus(state, latest) {
  syncList(byId("maus"), "entry", state.maus, ({ id }) => id, (item, mau) => {
    const trip = tripOf(mau.id, state);
    const withdrawn = state.withdrawn.find(({ id }) => id === mau.id);
    const isOut = state.disabled.includes(mau.id);
    const doing = trip ? stepText(trip.steps[trip.done]) : state.off_shift.includes(mau.id) && "off shift";
    const holds = withdrawn && joined(
      withdrawn.cleared ? "off the lanes" : withdrawn.places.length && `holds ${withdrawn.places.join(", ")}`,
      withdrawn.boxes.length && `carries ${withdrawn.boxes.join(", ")}`,
    );
    item.dataset.state = isOut ? "out_of_service" : mau.state;
    fill(item, {
      id: mau.id,
      state: isOut ? "out of service" : mau.state,
      note: joined(holds || doing, mau.battery !== null && `battery ${percent(mau.battery)}`),
    });
    syncButtons(item.querySelector(".buttons"), deviceActions(mau, state, latest));
  });
}

function showBoxesToFetch({ by_hand }) {
  syncList(byId("by-hand"), "entry", by_hand, ({ box }) => box, (item, entry) => {
    item.dataset.state = "waiting";
    fill(item, { id: entry.box, state: "fetch by hand", note: `${entry.quantity} ${entry.part} from ${entry.market} to ${entry.station}` });
    syncButtons(item.querySelector(".buttons"), [{ text: "Book it", name: `Book ${entry.box}`, act: () => fetchBox(entry) }]);
  });
}

function showTransports({ transports, stored }) {
  const open = transports.filter(({ state }) => state === "waiting" || state === "aboard");
  syncList(byId("transports"), "entry", open.slice(0, MOST_TRANSPORTS), ({ id }) => id, (item, one) => {
    const name = one.load || one.id;
    item.dataset.state = one.state === "aboard" ? "moving" : "waiting";
    fill(item, { id: name, state: one.state, note: joined(`${one.start} → ${one.end}`, one.mau && `on ${one.mau}`) });
    const button = (text, action) => ({ text, name: `${text}: ${name}`, act: () => command(routeOf("transports", one.id, action)) });
    const waits = one.state === "waiting";
    syncButtons(item.querySelector(".buttons"), [
      (waits || one.blocked) && button("Carried by hand", "confirm"),
      waits && !one.order && button("Cancel", "cancel"),
    ]);
  });
  const more = open.length - MOST_TRANSPORTS;
  fill(byId("transports-card"), { total: joined(more > 0 && `${more} more wait`, stored > 0 && `${counted(stored, "finished unit")} in the store`) });
}

export function showSupply(state, plant, latest) {
  showProposal(state);
  showMaus(state, latest);
  showBoxesToFetch(state);
  showTransports(state);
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
}
