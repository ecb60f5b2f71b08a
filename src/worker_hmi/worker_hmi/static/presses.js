// A press on Done, kept in the browser until the cell has answered it.

import { post } from "./cell.js";

const PROMPT_MS = 3000; // No pace is learned from a press that arrives later than this.

export class PendingDone {
  #route;
  #onAnswer;
  #sending = false;
  #press = null;

  constructor(route, onAnswer) {
    this.#route = route;
    this.#onAnswer = onAnswer;
    this.#stored((store) => (this.#press = JSON.parse(store.getItem(route))));
  }

  /** The order that waits to be finished, if any. */
  get order() {
    return this.#press?.order ?? null;
  }

  /** `epoch` tells one state folder from another, in which the same id may be another order. */
  keep(order, epoch) {
    this.#press = { order, epoch, at: Date.now() };
    this.#stored((store) => store.setItem(this.#route, JSON.stringify(this.#press)));
  }

  /** Call while the cell can be reached. The press names its order, so a repeat is harmless. */
  async send(epoch) {
    const press = this.#press;
    if (!press || this.#sending) return;
    this.#sending = true;
    const delayed = Math.abs(Date.now() - press.at) > PROMPT_MS;
    const reply =
      press.epoch === epoch
        ? await post(`${this.#route}/done`, { order: press.order, ...(delayed && { delayed }) })
        : { answered: true, message: `The cell has started afresh, so ${press.order} is gone.` };
    this.#sending = false;
    if (!reply.answered) return;
    this.#press = null;
    this.#stored((store) => store.removeItem(this.#route));
    this.#onAnswer(press.order, reply);
  }

  #stored(use) {
    try {
      use(localStorage);
    } catch {
      // Where storage is blocked, the press lasts as long as the page.
    }
  }
}
