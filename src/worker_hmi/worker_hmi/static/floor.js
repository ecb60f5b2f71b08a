// The floor seen from above. One unit of the drawing is a centimetre.

import { setText } from "./dom.js";
import { lineState, showLevel } from "./supply.js";

const BOX = 24;
const LABEL_GAP = 85;
const LABEL_ROOM = 220;

function add(parent, tag, attributes, text) {
  const node = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  if (text) node.textContent = text;
  return parent.appendChild(node);
}

const centred = (width, height, rx) => ({ x: -width / 2, y: -height / 2, width, height, rx });

/** Draw what stands still. Returns a function that shows each state. */
export function drawFloor(svg, plant) {
  const { floor } = plant;
  const [width, height] = floor.size.map((metres) => metres * 100);
  const point = ([x, y]) => [x * 100, height - y * 100];
  const group = (name, at, heading = 0) => {
    const transform = `translate(${point(at)}) rotate(${(-heading * 180) / Math.PI})`;
    return add(svg, "g", { class: name, transform });
  };
  const line = (name, points) =>
    add(svg, "polyline", { class: name, points: points.map(point).join(" ") });

  // Beyond this, names would be too large for the gaps between stations.
  const span = Math.min(Math.max(width, height * 1.3), 3200);

  /** Write a name to the right, or else on a side where no dock, row or wall is in the way. */
  function label(fixture) {
    const [x, y] = point(fixture.at);
    const [across, up] = [Math.cos(fixture.facing), Math.sin(fixture.facing)];
    const inRow = plant.lines.some(({ stations }) => stations.includes(fixture.id));
    const beside = across < 0.7 && !inRow && x + LABEL_GAP + LABEL_ROOM < width;
    const rise = (inRow && up > 0.7 ? -1 : 1) * (LABEL_GAP - 10 + span / 60);
    const place = beside ? { x: x + LABEL_GAP, y } : { x, y: y - rise };
    const text = add(svg, "text", { ...place, class: beside ? "" : "centred" }, fixture.id);
    const who = fixture.worker ?? fixture.cobot;
    if (who && beside) add(text, "tspan", { class: "who" }, ` ${who}`);
  }

  svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  svg.style.setProperty("--span", span);
  add(svg, "rect", { class: "ground", width, height, rx: 16 });
  const ends = (places) => places.map((place) => floor.places[place]);
  for (const lane of [...floor.lanes, ...floor.one_way]) line("lane", ends(lane));
  for (const lane of floor.one_way.map(ends)) {
    for (const [index, [x, y]] of lane.slice(1).entries()) {
      const [u, v] = lane[index];
      const arrow = group("one-way", [(x + u) / 2, (y + v) / 2], Math.atan2(y - v, x - u));
      add(arrow, "path", { d: "M-10 -16L10 0L-10 16" });
    }
  }
  const closed = add(svg, "path", { class: "closed" });
  for (const at of Object.values(floor.chargers)) {
    add(group("charger", at), "path", { d: "M5 -18L-10 3H0L-5 18L10 -3H0Z" });
  }
  for (const wall of floor.walls) line("wall", wall);
  const fixtures = [...floor.stations, ...floor.markets];
  const bays = [...floor.maus.map(({ home }) => home), ...Object.values(floor.waiting_places)];
  for (const stop of [...fixtures.map(({ dock }) => dock), ...bays]) {
    if (stop) add(group("dock", stop), "circle", { r: 20 });
  }
  for (const market of floor.markets) {
    const rack = group("market", market.at, market.facing);
    add(rack, "rect", centred(60, 140, 6));
    add(rack, "path", { d: "M-30 -23h60M-30 23h60" });
  }
  const stations = floor.stations.map((station) => {
    const node = group("station", station.at, station.facing);
    if (station.cobot) add(node, "circle", { r: 28 });
    else add(node, "rect", centred(90, 130, 8));
    return { ...station, node };
  });
  const boxes = new Map(floor.boxes.map((box) => [box.id, drawBox(group("box", box.at), box)]));
  fixtures.forEach(label);
  const radius = floor.mau_radius * 100;
  const maus = new Map(floor.maus.map(({ id }) => [id, drawMau(svg, id, radius, span)]));

  return (state) => {
    const working = state.orders.filter((order) => ["picking", "assembling"].includes(order.state));
    const stretches = state.closed_lanes.map(({ start, end }) => ends([start, end]).map(point));
    closed.setAttribute("d", stretches.map(([from, to]) => `M${from}L${to}`).join(""));
    for (const { id, node, cobot, worker } of stations) {
      const index = plant.lines.findIndex((each) => each.stations.includes(id));
      if (index >= 0) {
        const paced = state.lines[index];
        node.dataset.state = paced ? lineState(paced, state, plant) : "idle";
        continue;
      }
      const order = working.find((each) =>
        each.state === "picking" ? each.cobot === cobot : each.worker === worker,
      );
      node.dataset.state = order?.waiting_for ? "waiting" : (order?.state ?? "idle");
    }
    for (const box of state.boxes) boxes.get(box.id)?.(box);
    for (const mau of state.maus) maus.get(mau.id)(mau, point([mau.x, mau.y]));
  };
}

function drawBox(node, { capacity, threshold }) {
  const title = add(node, "title", {});
  add(node, "rect", { ...centred(BOX, BOX, 0), class: "shell" });
  add(node, "rect", { ...centred(BOX, BOX, 0), class: "parts" });
  add(node, "path", { d: `M${-BOX / 2} ${BOX * (0.5 - threshold / capacity)}h${BOX}` });
  return (box) => {
    showLevel(node, box);
    setText(title, `${box.id}: ${box.quantity} of ${capacity}, replaced at ${threshold}`);
  };
}

function drawMau(svg, id, radius, span) {
  const node = add(svg, "g", { class: "mau" });
  const body = add(node, "g", {});
  add(body, "rect", centred(radius * 1.8, radius * 1.4, 10));
  add(body, "path", { d: "M-6 -12L8 0L-6 12" });
  add(node, "text", { class: "centred", y: -radius - span / 60 }, id);
  let heading = 0;
  return (mau, [x, y]) => {
    // The shorter way round, or the transition would spin it where the angle wraps.
    heading += Math.atan2(Math.sin(mau.heading - heading), Math.cos(mau.heading - heading));
    node.dataset.state = mau.state;
    node.style.transform = `translate(${x}px, ${y}px)`;
    body.style.transform = `rotate(${-heading}rad)`;
  };
}
