// The overview's alerts. Each has one button, which sends its `remedy` to its `target` and does nothing else.

import { post, routeOf } from "../cell.js";
import { asOf, firstEpoch, timeText } from "../dates.js";
import { byId, fill, setText, syncButtons, syncList } from "../dom.js";
import { ask, command } from "./dialog.js";
import { clearMau, enable, fetchBox, takeOut } from "./service.js";

const FEW = 4;
const SEEN = "restart seen";

/** The titles, with what stops most work first. */
const TITLES = {
  halted: "Halted",
  pause_lost: "No longer paused",
  help_called: "Call for help",
  clock_stopped: "Time stands still",
  node_lost: "Not answering",
  arm_stopped: "Arm stopped",
  device_stuck: "Device stuck",
  count_needed: "Count needed",
  mau_to_clear: "MAU in the way",
  machine_down: "Machine down",
  pick_failed: "Task failed",
  trip_failed: "Trip failed",
  lane_blocked: "Lane blocked",
  fetch_by_hand: "Fetch by hand",
  carry_by_hand: "Carry by hand",
  out_of_stock: "Out of stock",
  parts_short: "Too few parts",
  plan_waiting: "Plan to approve",
  order_stuck: "Order stuck",
  done_overdue: "Overdue",
  clock_wrong: "Wrong time",
  message_ignored: "Message ignored",
};
const KINDS = Object.keys(TITLES);

function askForCount(device, question) {
  ask({
    title: `How far has ${device} got?`,
    text: question,
    fields: [{ name: "count", label: "Count" }],
    action: "Set the count",
    send: ({ count }) => post("/api/devices/count", { device, count }),
  });
}

/** An order can lack parts in a box that is not low, and so not listed. */
function toFetch(id, { by_hand }, plant) {
  const { part, market, station } = plant.floor.boxes.find((box) => box.id === id);
  return by_hand.find(({ box }) => box === id) ?? { box: id, part, market, station, quantity: "" };
}

function openLane(name, { blocked_lanes }) {
  const lane = blocked_lanes.find(({ start, end }) => `${start} to ${end}` === name);
  if (lane) command("/api/lanes/open", { start: lane.start, end: lane.end });
}

/** For each remedy, its button's text and what it does with an alert. */
const remedies = (latest, plant, goToRestock) => ({
  start: ["Resume the cell", () => command("/api/start")],
  stop: ["Pause again", () => command("/api/stop")],
  retry_order: ["Try again", ({ target }) => command(routeOf("orders", target, "retry"))],
  retry_trips: ["Try again", ({ target }) => command(routeOf("maus", target, "retry"))],
  enable_resource: [({ target }) => (latest().disabled.includes(target) ? `Bring back ${target}` : "Try again"), ({ target }) => enable(target)],
  disable_resource: ["Take out of service…", ({ target }) => takeOut(target, latest())],
  clear_mau: ["Clear…", ({ target }) => clearMau(target, latest())],
  fetch_box: ["Book the box…", ({ target }) => fetchBox(toFetch(target, latest(), plant))],
  close_lane: ["It is clear", ({ target }) => openLane(target, latest())],
  confirm_transport: ["It has arrived", ({ target }) => command(routeOf("transports", target, "confirm"))],
  pin_order: ["Unpin", ({ target }) => command(routeOf("orders", target, "unpin"))],
  restock: ["Restock…", goToRestock],
  count_work: ["Enter count…", ({ target, message }) => askForCount(target, message)],
  sync_clock: ["Set the clock", () => command("/api/clock/sync")],
  approve_supply: ["Approve", ({ target }) => command("/api/supply/approve", { plan: target })],
  worker_help: ["Answer", ({ target }) => command(routeOf("workers", target, "help"), { needed: false })],
});

const restartKey = (state) => `${firstEpoch(state)} ${state.pause_lost_at}`;

/** A restart ends a pause. The page says so until the lead pauses again or has seen it. */
function lostPause(state) {
  const at = state.pause_lost_at;
  if (at === null || localStorage.getItem(SEEN) === restartKey(state)) return [];
  const message = `The cell was paused, and its restart at ${timeText(at, asOf(at, state))} has resumed it.`;
  return [{ kind: "pause_lost", subject: "", message, remedy: "stop" }];
}

/** Returns a function that shows each state's alerts, and returns their number. */
export function watchAlerts(latest, plant, goToRestock) {
  const buttons = remedies(latest, plant, goToRestock);
  const toggle = byId("all-alerts");
  let unfolded = false;

  function dismiss() {
    localStorage.setItem(SEEN, restartKey(latest()));
    show(latest());
  }

  function showAlert(item, alert) {
    const [text, act] = buttons[alert.remedy] ?? [];
    fill(item, { title: TITLES[alert.kind] ?? alert.kind, message: alert.message });
    syncButtons(item.querySelector(".buttons"), [
      act && { text: typeof text === "string" ? text : text(alert), act: () => act(alert) },
      alert.kind === "pause_lost" && { text: "Keep running", act: dismiss },
    ]);
  }

  function show(state) {
    const alerts = [...lostPause(state), ...state.alerts].sort((a, b) => KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind));
    syncList(byId("alerts"), "alert", unfolded ? alerts : alerts.slice(0, FEW), ({ kind, subject }) => `${kind} ${subject}`, showAlert);
    toggle.hidden = alerts.length <= FEW;
    setText(toggle, unfolded ? "Show fewer alerts" : `Show all ${alerts.length} alerts`);
    return alerts.length;
  }

  toggle.addEventListener("click", () => {
    unfolded = !unfolded;
    show(latest());
  });
  return show;
}
