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

  /** The press that waits for its answer, if any: its `order` and `task`, and its `words`. */
  get pending() {
    return this.#press;
  }

  /** `epoch` tells one state folder from another, in which the same id may be another order. */
  keep({ order, task, words }, epoch) {
    this.#press = { order, task, words, epoch, at: Date.now() };
    this.#stored((store) => store.setItem(this.#route, JSON.stringify(this.#press)));
  }

  /** Call while the cell can be reached. The press names its task, so a repeat is harmless. */
  async send(epoch, cellTime) {
    const press = this.#press;
    if (!press || this.#sending) return;
    this.#sending = true;
    const age = Date.now() - press.at;
    const late = Math.abs(age) > PROMPT_MS && { delayed: true, pressed_at: Math.max(cellTime - age / 1000, 0) };
    const reply =
      press.epoch === epoch
        ? await post(`${this.#route}/done`, { order: press.order, task: press.task, ...late })
        : { answered: true, message: `The cell has started afresh, so ${press.order} is gone.` };
    this.#sending = false;
    if (!reply.answered) return;
    this.#press = null;
    this.#stored((store) => store.removeItem(this.#route));
    this.#onAnswer(press, reply);
  }

  #stored(use) {
    try {
      use(localStorage);
    } catch {
      // Where storage is blocked, the press lasts as long as the page.
    }
  }
}
