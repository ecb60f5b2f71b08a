// Taking workers, devices and MAUs out of service and back, and doing a MAU's work by hand.

import { post, routeOf } from "../cell.js";
import { ask, command } from "./dialog.js";

const STEPS = {
  move: (step) => `to ${step.place}`,
  load_full: (step) => `loading ${step.box}`,
  unload_full: (step) => `delivering ${step.box}`,
  load_empty: (step) => `collecting ${step.box}`,
  unload_empty: (step) => `returning ${step.box}`,
  load: (step) => `loading at ${step.place}`,
  unload: (step) => `unloading at ${step.place}`,
  charge: (step) => `at ${step.place}`,
};

export const stepText = (step) => STEPS[step.action](step);

export const tripOf = (mau, { trips }) => trips.find((trip) => trip.mau === mau && trip.done < trip.steps.length);

export const enable = (id) => command(routeOf("resources", id, "enable"));

/** The operation that a device leads or, without one, its visit to a machine. */
function taskLedBy(id, { tasks }) {
  const own = tasks.filter(({ end, by }) => end === null && by[0] === id);
  return own.find(({ machine }) => !machine) ?? own[0];
}

export function takeOut(id, state) {
  const task = taskLedBy(id, state);
  const mustBeTold = state.unavailable.includes(id) || state.disabled.includes(id);
  const work = task && (task.machine ? `${task.phase}ing ${task.machine}` : `${task.operation} for ${task.order}`);
  const isMau = state.maus.some((mau) => mau.id === id);
  ask({
    title: `Take ${id} out of service?`,
    text: [
      isMau ? "It stops where it is, and keeps its lanes until you clear it." : "It comes to rest, and its work goes to others who can do it.",
      task && `It had finished ${task.units} of ${task.quantity} in ${work} when it last told.`,
      task && !mustBeTold && "Leave the number empty if it can still tell.",
    ].filter(Boolean).join(" "),
    fields: [
      task && { name: "done", label: "Units that it has finished", value: mustBeTold ? task.units : "", min: task.units, max: task.quantity, required: mustBeTold },
    ],
    action: "Take it out",
    danger: true,
    send: (values) => post(routeOf("resources", id, "disable"), values),
  });
}

function sendHome(id) {
  ask({
    title: `Send ${id} home?`,
    text: "A colleague takes their task over where they stopped. They get no work until you bring them back.",
    action: "Send home",
    send: () => post(routeOf("resources", id, "disable")),
  });
}

export function clearMau(id, state) {
  const trip = tripOf(id, state);
  const choice = (steps) => [steps, steps ? `${steps}: ${stepText(trip.steps[steps - 1])}` : "none"];
  const options = () => Array.from({ length: Math.max(0, trip.firm - trip.done) + 1 }, (_, more) => choice(trip.done + more));
  ask({
    title: `Is ${id} off the lanes?`,
    text: "Other MAUs will then drive where it stood. Its boxes are booked back to their markets.",
    fields: [trip && { name: "steps", label: "The last step that it finished", options }],
    action: "It is off the lanes",
    danger: true,
    // The answer names the parts to put back, so it stays on the page.
    send: async ({ steps }) => ({ ...(await post(routeOf("maus", id, "clear"), trip ? { steps: Number(steps) } : {})), stays: true }),
  });
}

export function fetchBox({ box, part, market, station, quantity }) {
  ask({
    title: `Fetch ${part} by hand`,
    text: `Carry it from ${market} to ${station}, and then book it here.`,
    fields: [{ name: "quantity", label: "Parts put into the box", value: quantity, min: 1 }],
    action: "Book it",
    send: (values, id) => post("/api/boxes/fetch", { ...values, box, id }),
  });
}

const bringBack = (id) => ({ text: "Bring back", name: `Bring ${id} back`, act: () => enable(id) });

export function workerActions({ id }, state) {
  return [state.disabled.includes(id) ? bringBack(id) : { text: "Send home", name: `Send ${id} home`, act: () => sendHome(id) }];
}

/** The buttons of a cobot, a machine or a MAU. Each acts on the state at the time of its click. */
export function deviceActions({ id, held }, state, latest) {
  const out = (text, name) => ({ text, name, act: () => takeOut(id, latest()) });
  if (!state.disabled.includes(id)) {
    return [held && { text: "Try again", name: `Try ${id} again`, act: () => enable(id) }, out("Take out", `Take ${id} out of service`)];
  }
  const toClear = state.withdrawn.some((mau) => mau.id === id && !mau.cleared);
  return [
    taskLedBy(id, state) && out("Count", `Say what ${id} has finished`),
    toClear && { text: "Clear", name: `Clear ${id}`, act: () => clearMau(id, latest()) },
    bringBack(id),
  ];
}
