// What the shift lead can do to an order: the buttons of its row, and those under More.

import { post, routeOf } from "../cell.js";
import { byId, fill, syncButtons } from "../dom.js";
import { ask, command } from "../overview/dialog.js";
import { ENDED, batchText, joined, unitsText } from "../words.js";
import { openChangeDialog } from "./change.js";
import { openRecord } from "./record.js";

const route = (order, action) => routeOf("orders", order.id, action);

/** "2 scrap · 1 rework · pinned to ana": what was booked and decided, beyond the plan. */
export const remarks = ({ scrap, rework, pinned, closed_short }) =>
  joined(scrap && `${scrap} scrap`, rework && `${rework} rework`, pinned && `pinned to ${pinned}`, closed_short && "closed short");

function cancel(order) {
  ask({
    title: `Cancel ${order.id}?`,
    text: "Work on it stops, and this cannot be undone.",
    action: "Cancel order",
    danger: true,
    send: () => post(route(order, "cancel")),
  });
}

function closeShort(order) {
  ask({
    title: `Close ${order.id} short?`,
    text: `Its begun batches are finished, and no other unit is made. It has ${order.good} good of ${order.quantity} so far. This cannot be undone.`,
    action: "Close it short",
    danger: true,
    send: () => post(route(order, "close")),
  });
}

/** Those whom a product's modes name, by id or by kind. The cell checks skills and reach. */
function candidates({ operations }, plant) {
  const named = new Set(operations.flatMap(({ modes }) => modes.flatMap(({ by }) => by)));
  const kinds = { worker: plant.workers, cobot: plant.cobots, machine: plant.machines };
  return Object.entries(kinds).flatMap(([kind, all]) => all.filter(({ id }) => named.has(kind) || named.has(id)));
}

function pin(order, product, plant) {
  const options = () => [...candidates(product, plant).map(({ id }) => [id]), ["", "anyone: no pin"]];
  ask({
    title: `Pin ${order.id}`,
    text: "They get every operation of the order that they can do.",
    fields: [{ name: "resource", label: "Resource", options, value: order.pinned }],
    action: "Pin order",
    send: ({ resource }) => (resource ? post(route(order, "pin"), { resource }) : post(route(order, "unpin"))),
  });
}

/** An order's tasks that still have their batch: first those under way, and then the latest. */
function tasksWithUnits(order, { operations }, state) {
  const own = state.tasks.filter((task) => task.order === order.id && task.phase === "work").reverse();
  const follows = (later, task) => operations.find(({ id }) => id === later.operation)?.after.includes(task.operation);
  const movedOn = (task) => own.some((later) => later.batch === task.batch && follows(later, task));
  return [...own.filter(({ end }) => end === null), ...own.filter((task) => task.finished && !movedOn(task))];
}

function leadingTo(operation, { operations }) {
  const found = new Set([operation]);
  for (const { id, after } of [...operations].reverse()) {
    if (found.has(id)) for (const earlier of after) found.add(earlier);
  }
  return operations.map(({ id }) => id).filter((id) => found.has(id));
}

function bookScrap(order, tasks, product, plant) {
  const words = (task) =>
    joined(task.operation, batchText(task.batch, order.batches), task.end === null ? `with ${task.by.join(" and ")}` : "finished");
  const ways = ({ task }) => [
    ["", "Scrap"],
    ...leadingTo(tasks.find(({ id }) => id === task).operation, product).map((id) => [id, `Rework from ${id}`]),
  ];
  ask({
    title: `Scrap or rework of ${order.id}`,
    text: order.closed_short ? "The order is closed short, so scrap is not made again." : "Scrap is made again.",
    fields: [
      { name: "task", label: "Task", options: () => tasks.map((task) => [task.id, words(task)]) },
      { name: "units", label: "Units", value: 1, min: 1 },
      { name: "reason", label: "Reason", options: () => plant.scrap_reasons.map((reason) => [reason]) },
      { name: "back_to", label: "What becomes of them", options: ways },
    ],
    action: "Book it",
    send: (values, id) => post("/api/scrap", { ...values, id }),
  });
}

const record = (order, state) => ({ text: "Record", name: `Record of ${order.id}`, act: () => openRecord(order, state) });
const release = (order) => ({ text: "Release", name: `Release ${order.id}`, act: () => command(route(order, "release")) });

function openMore(order, state, plant) {
  const menu = byId("order-menu");
  const product = plant.products.find(({ id }) => id === order.product);
  const tasks = tasksWithUnits(order, product, state);
  const begun = order.in_begun_batches > 0 || order.state !== "queued";
  const actions = [
    order.on_hold ? release(order) : { text: "Hold", act: () => command(route(order, "hold")) },
    { text: "Pin to a resource…", act: () => pin(order, product, plant) },
    tasks.length && { text: "Scrap or rework…", act: () => bookScrap(order, tasks, product, plant) },
    begun && !order.closed_short && { text: "Close short…", act: () => closeShort(order) },
    record(order, state),
  ];
  const closing = ({ text, act }) => ({
    text,
    act() {
      menu.close();
      act();
    },
  });
  fill(menu, { title: `Order ${order.id}`, facts: joined(unitsText(order), `${order.good} good`, remarks(order)) });
  syncButtons(menu.querySelector(".menu"), actions.filter(Boolean).map(closing));
  menu.showModal();
}

/** The buttons of an order's row. */
export function rowActions(order, state, plant) {
  const button = (text, act) => ({ text, name: `${text} ${order.id}`, act });
  if (ENDED.includes(order.state) || order.state === "cancelling") {
    return [order.state === "failed" && button("Retry", () => command(route(order, "retry"))), record(order, state)];
  }
  return [
    order.on_hold ? release(order) : order.state !== "assembling" && button("Rush", () => command(route(order, "rush"))),
    button("Change", () => openChangeDialog(order, state)),
    button("Cancel", () => cancel(order)),
    { text: "More…", name: `More for ${order.id}`, act: () => openMore(order, state, plant) },
  ];
}
