// The overview's alerts, each with the button that answers it.

import { post } from "./cell.js";
import { byId, fill, showFailure, syncList } from "./dom.js";

const send = async (...request) => showFailure(byId("mode-outcome"), await post(...request));
const resume = ["Try again", () => send("/api/start")];

export const CLEARED_BY_RESUME = ["pick_failed", "trip_failed"];

/** Returns a function that shows each state's alerts. */
export function watchAlerts(plant, goToRestock) {
  const answer = (worker) => send(`/api/workers/${encodeURIComponent(worker)}/help`, { needed: false });
  const count = (device, question) => {
    const typed = prompt(question)?.trim();
    if (typed) send("/api/devices/count", { device, count: /^\d+$/.test(typed) ? Number(typed) : typed });
  };
  const kinds = {
    node_lost: ["Not answering"],
    count_needed: ["Count needed", "Enter count…", count],
    pick_failed: [plant.machines.length ? "Task failed" : "Pick failed", ...resume],
    trip_failed: ["Trip failed", ...resume],
    done_overdue: ["Overdue"],
    out_of_stock: ["Out of stock", "Restock…", (box) => goToRestock(plant.floor.boxes.find(({ id }) => id === box))],
    parts_short: ["Too few parts", "Restock…", (part) => goToRestock(plant.floor.boxes.find((box) => box.part === part))],
    machine_down: ["Machine down"],
    plan_waiting: ["Plan to approve"],
    clock_wrong: ["Wrong time", "Set the clock", () => send("/api/clock/sync")],
    help_called: ["Call for help", "Answer", answer],
  };
  const keyOf = (alert) => `${alert.kind} ${alert.subject}`;
  return (alerts) =>
    syncList(byId("alerts"), "alert", alerts, keyOf, (item, alert) => {
      const [title, action, act] = kinds[alert.kind] ?? [alert.kind];
      const button = item.querySelector("button");
      fill(item, { title, action, message: alert.message });
      button.hidden = !action;
      button.onclick = () => act(alert.subject, alert.message);
    });
}
