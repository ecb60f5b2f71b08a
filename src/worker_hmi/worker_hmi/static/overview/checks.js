// What the cell has heard of each device, and what is missing.

import { send } from "../cell.js";
import { byId, byIndex, fill, onSubmit, syncList } from "../dom.js";

const dialog = byId("checks");

function showCheck(row, { device, name, passed, detail }) {
  fill(row, { device, name, passed: passed ? "ok" : "no", detail });
  row.className = passed ? "" : "bad";
}

onSubmit(byId("check-devices"), async () => {
  const reply = await send("GET", "/api/devices/checks");
  if (!reply.ok) return reply;
  const lackingFirst = reply.devices.sort((a, b) => a.ready - b.ready);
  const rows = lackingFirst.flatMap(({ id, checks }) => checks.map((check, at) => ({ ...check, device: at ? "" : id })));
  fill(dialog, { summary: reply.message });
  syncList(dialog.querySelector("tbody"), "check", rows, byIndex, showCheck);
  dialog.showModal();
  return { ok: true };
});
