// The overview's lists of workers, and of cobots and machines.

import { byId, fill, syncButtons, syncList, whenChanged } from "../dom.js";
import { AWAY, VISITS, chiefPaces, pace, paceNamer, unitsText } from "../words.js";
import { deviceActions, workerActions } from "./service.js";

const FEW_PACES = 3;
const DEVICE_WORDS = { off_shift: AWAY.off_shift, tended: "being tended", held: "held after failures", out_of_service: "out of service" };

/** The task that each busy resource is to do now. */
export function presentTasks({ tasks, workers, devices }) {
  const underWay = new Map(tasks.filter(({ end }) => end === null).map((task) => [task.id, task]));
  return new Map([...workers, ...devices].map(({ id, task }) => [id, underWay.get(task)]));
}

function taskText(task) {
  if (task.machine) return `${task.order}: ${VISITS[task.phase].toLowerCase()} ${task.machine}`;
  return `${task.order}: ${task.whole ? "" : `${task.operation} `}${unitsText(task)}`;
}

/** Show a few paces, and the others that have been learned once they are asked for. */
function showPaces(item, lead, paces, task) {
  const paceName = paceNamer(paces);
  const paceText = (each) => `${paceName(each)} ${pace(each.unit_time)}`;
  const few = chiefPaces(paces, task, FEW_PACES);
  const others = paces.filter((each) => each.samples && !few.includes(each));
  const more = item.querySelector("details");
  more.hidden = !others.length;
  more.ontoggle = () => showPaces(item, lead, paces, task);
  fill(item, {
    paces: [lead, few.length && `per unit: ${few.map(paceText).join(", ")}`].filter(Boolean).join(" · "),
    more: `${others.length} more learned`,
    others: more.open ? others.map(paceText).join(", ") : "",
  });
}

/** Returns a function that shows each state. */
export function watchResources(plant, latest) {
  const skillsOf = new Map(plant.workers.map(({ id, skills }) => [id, skills && new Set(skills)]));
  const products = new Map(plant.products.map((product) => [product.id, product]));
  const skillFor = ({ product, operation }) =>
    products.get(product)?.operations.find(({ id }) => id === operation)?.skill ?? product;

  function draw(state) {
    const taskOf = presentTasks(state);
    syncList(byId("workers"), "worker", state.workers, ({ id }) => id, (item, worker) => {
      const [task, skills] = [taskOf.get(worker.id), skillsOf.get(worker.id)];
      const paces = worker.paces.filter((each) => !skills || skills.has(skillFor(each)));
      item.querySelector("a").href = `/worker/${encodeURIComponent(worker.id)}`;
      item.dataset.state = worker.away ?? (worker.notice ? "waiting" : "");
      const doing = task ? taskText(task) : worker.away ? "" : "free";
      fill(item, { id: worker.id, away: AWAY[worker.away] ?? (worker.notice && "has a notice to read"), order: doing });
      syncButtons(item.querySelector(".buttons"), workerActions(worker, state));
      showPaces(item, `${worker.finished} finished`, paces, task);
    });
    syncList(byId("devices"), "device", state.devices, ({ id }) => id, (item, device) => {
      const task = taskOf.get(device.id);
      const counts = task && !task.machine && task.by[0] === device.id;
      item.dataset.state = device.state;
      fill(item, { id: device.id, state: DEVICE_WORDS[device.state] ?? device.state, order: task && taskText(task) });
      const progress = task?.waiting_for ? `waiting for ${task.waiting_for}` : counts && `${task.units} of ${task.quantity} done`;
      showPaces(item, progress, device.paces, task);
      syncButtons(item.querySelector(".buttons"), deviceActions(device, state, latest));
    });
  }

  return whenChanged(({ workers, devices, tasks, disabled }) => [workers, devices, tasks, disabled], draw);
}
