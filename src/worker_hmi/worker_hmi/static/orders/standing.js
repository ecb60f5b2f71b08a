// Which open orders are late, stuck or short of parts, for the top of the page and the table alike.

import { cached } from "../dom.js";
import { ENDED, isLate } from "../words.js";

const STAGES = ["assembling", "in_progress", "cancelling", "buffered", "picking", "queued"];

/** The open orders, the furthest first, and otherwise in the plan's order. Those that it does not have yet come last. */
const inPlanOrder = cached(
  ({ orders, sequence }) => [orders, sequence],
  ({ orders, sequence }) => {
    const place = new Map(sequence.map((id, index) => [id, index]));
    const turn = ({ id }) => place.get(id) ?? sequence.length;
    const stage = ({ state }) => STAGES.indexOf(state);
    return orders
      .filter(({ state }) => !ENDED.includes(state))
      .sort((a, b) => stage(a) - stage(b) || turn(a) - turn(b) || b.priority - a.priority);
  },
);

/** An order is stuck if it cannot end as things are, or stands still for parts or a repair. */
export const standing = cached(
  ({ orders, sequence, forecasts, shortages, tasks, time }) => [orders, sequence, forecasts, shortages, tasks, Math.floor(time)],
  (state) => {
    const open = inPlanOrder(state);
    const forecastOf = new Map(state.forecasts.map((forecast) => [forecast.order, forecast]));
    const lacking = new Set(state.shortages.flatMap(({ orders }) => orders));
    const down = new Set(state.tasks.filter(({ end, broken }) => end === null && broken).map(({ order }) => order));
    const wanted = open.filter((order) => order.state !== "cancelling");
    const isShort = (order) => order.waiting_for || lacking.has(order.id);
    const isStuck = (order) => isShort(order) || order.on_hold || down.has(order.id) || forecastOf.get(order.id)?.finish === null;
    return {
      open,
      forecastOf,
      late: wanted.filter((order) => isLate(order, forecastOf.get(order.id)?.finish ?? state.time)),
      stuck: wanted.filter(isStuck),
      short: wanted.filter(isShort),
    };
  },
);
