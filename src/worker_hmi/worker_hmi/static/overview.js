// The shift lead's page.

import { follow, post } from "./cell.js";
import { betweenClicks, byId, fill, list, setText, tell } from "./dom.js";
import { drawFloor } from "./floor.js";
import { showOrders, takeOrders } from "./orders.js";
import { showSupply } from "./supply.js";
import { AWAY, clock, content, pace, pacesInUse } from "./words.js";

const ALERT_TITLES = {
  node_lost: "Not answering",
  pick_failed: "Pick failed",
  trip_failed: "Trip failed",
  done_overdue: "Overdue",
  out_of_stock: "Out of stock",
  plan_waiting: "Plan to approve",
};
const CLEARED_BY_RESUME = ["pick_failed", "trip_failed"];

for (const [button, path] of [["pause", "/api/stop"], ["resume", "/api/start"]]) {
  byId(button).addEventListener("click", async () => {
    const reply = await post(path);
    tell(byId("mode-outcome"), reply.ok ? { ok: true } : reply);
  });
}

function showSummary(state) {
  setText(byId("mode"), (byId("mode").dataset.state = state.mode));
  setText(byId("policy"), `Policy: ${state.policy}`);
  fill(byId("counts"), { ...state.counts, time: clock(state.time), deliveries: state.deliveries });
  const keyOf = (alert) => `${alert.kind} ${alert.subject}`;
  list(byId("alerts"), "alert", state.alerts, keyOf, (item, alert) =>
    fill(item, { title: ALERT_TITLES[alert.kind] ?? alert.kind, message: alert.message }),
  );
}

function showWorkers(state, plant) {
  list(byId("workers"), "worker", state.workers, ({ id }) => id, (item, worker) => {
    const order = state.orders.find(({ id }) => id === worker.order);
    const paces = pacesInUse(worker, plant).map((p) => `${p.product} ${pace(p.unit_time)}`);
    item.querySelector("a").href = `/worker/${encodeURIComponent(worker.id)}`;
    item.dataset.state = worker.away ?? "";
    fill(item, {
      id: worker.id,
      away: AWAY[worker.away],
      order: order ? `${order.id}: ${content(order)}` : worker.away ? "" : "free",
      paces: `${worker.finished} finished · per unit: ${paces.join(", ") || "no skills"}`,
    });
  });
}

follow((plant) => {
  document.title = plant.name;
  setText(byId("plant"), plant.name);
  const has = { floor: plant.floor, lines: plant.lines.length, orders: plant.products.length };
  for (const [need, met] of Object.entries(has)) {
    for (const part of document.querySelectorAll(`.needs-${need}`)) part.hidden = !met;
  }
  const showFloor = plant.floor && drawFloor(byId("floor"), plant);
  const showForm = takeOrders(plant);

  return betweenClicks((state, trouble) => {
    showForm(trouble ? null : state);
    const failed = state?.alerts.some(({ kind }) => CLEARED_BY_RESUME.includes(kind));
    byId("pause").disabled = Boolean(trouble) || state.paused;
    byId("resume").disabled = Boolean(trouble) || !(state.paused || failed);
    if (!state) return;
    showSummary(state);
    showOrders(state);
    showWorkers(state, plant);
    if (showFloor) {
      showFloor(state);
      showSupply(state, plant);
    }
  });
});
