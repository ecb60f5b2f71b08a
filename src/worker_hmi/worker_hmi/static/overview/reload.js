// Reloading the plant, and with it the page, which is laid out for one plant.

import { post } from "../cell.js";
import { byId, onSubmit } from "../dom.js";
import { tell } from "./dialog.js";

const REPLY = "reply to reload";

let sending = false;
let leaving = false;
let reply = null;

/** Load the page again, but not under an open dialog, nor before a reload has its answer. */
export function takeNewPlant() {
  if (leaving || sending || document.querySelector("dialog[open]")) return;
  leaving = true;
  if (reply?.ok) sessionStorage.setItem(REPLY, JSON.stringify(reply));
  location.reload();
}

onSubmit(byId("reload"), async () => {
  sending = true;
  reply = await post("/api/plant/reload");
  sending = false;
  return reply;
});

if (sessionStorage.getItem(REPLY)) tell(JSON.parse(sessionStorage.getItem(REPLY)));
sessionStorage.removeItem(REPLY);
