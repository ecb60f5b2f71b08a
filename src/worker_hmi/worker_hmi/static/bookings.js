// A worker's bookings of good units, scrap and rework.

import { newId, post } from "./cell.js";
import { byId, byIndex, setText, syncList } from "./dom.js";

const DOUBLE_TAP_MS = 350;

/** Counts taps at once, and sends the total until the cell has it. */
export class GoodUnits {
  #route;
  #onFailure;
  #wanted = null;
  #sending = false;

  constructor(route, onFailure) {
    this.#route = route;
    this.#onFailure = onFailure;
  }

  of(task) {
    return this.#wanted?.task === task.id ? this.#wanted.good : task.good;
  }

  async add(task, units) {
    this.#wanted = { task: task.id, good: this.of(task) + units };
    if (this.#sending) return;
    this.#sending = true;
    let sent, reply;
    while (sent !== this.#wanted) reply = await post(`${this.#route}/units`, (sent = this.#wanted));
    this.#sending = false;
    this.#wanted = null;
    if (!reply.ok) this.#onFailure(reply);
  }
}

/** Ask why units of a task are bad. One tap on a reason books them, and `onAnswer` gets the reply. */
export function askForReason(route, task, onAnswer) {
  const [dialog, units, to] = ["reject", "reject-units", "reject-to"].map(byId);
  const id = newId();
  const openedAt = performance.now();
  setText(byId("reject-title"), `Bad units of ${task.order}: why?`);
  units.max = task.quantity - task.good - task.scrap - task.rework;
  units.value = 1;
  to.replaceChildren(new Option("Scrap", ""), ...task.back_to.map((name) => new Option(`Rework from ${name}`, name)));
  syncList(byId("reasons"), "reason", task.scrap_reasons, byIndex, (button, reason) => {
    setText(button, reason);
    button.onclick = async (event) => {
      const isSecondTap = event.detail > 1 && performance.now() - openedAt < DOUBLE_TAP_MS;
      if (isSecondTap || !units.reportValidity()) return;
      dialog.close();
      onAnswer(await post(`${route}/scrap`, { id, task: task.id, units: Number(units.value), reason, back_to: to.value }));
    };
  });
  byId("reject-cancel").onclick = () => dialog.close();
  // Focus must not go back to the button that opened it, which the pedal would then press.
  dialog.onclose = () => document.activeElement?.blur();
  dialog.showModal();
}
