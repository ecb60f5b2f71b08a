// What the cell has heard of each device, and what is missing; and teaching an arm.

import { post, send } from "../cell.js";
import { byId, byIndex, fill, onSubmit, syncList } from "../dom.js";

const HEARTBEAT_MS = 1500;

const dialog = byId("checks");
const teach = byId("teach");

function showCheck(row, { device, name, passed, detail }) {
  fill(row, { device, name, passed: passed ? "ok" : "no", detail });
  row.className = passed ? "" : "bad";
}

async function showChecks() {
  const reply = await send("GET", "/api/devices/checks");
  if (!reply.ok) return reply;
  const lackingFirst = reply.devices.sort((a, b) => a.ready - b.ready);
  const rows = lackingFirst.flatMap(({ id, checks }) => checks.map((check, at) => ({ ...check, device: at ? "" : id })));
  fill(dialog, { summary: reply.message });
  syncList(dialog.querySelector("tbody"), "check", rows, byIndex, showCheck);
  const arms = reply.devices.filter(({ checks }) => checks.some(({ name }) => name === "poses"));
  teach.hidden = !arms.length;
  if (dialog.open) return { ok: true };
  teach.elements.cobot.replaceChildren(...arms.map(({ id }) => new Option(id)));
  dialog.showModal();
  return { ok: true };
}

onSubmit(byId("check-devices"), showChecks);
onSubmit(teach, async () => {
  const { cobot, spot, height } = teach.elements;
  const reply = await post("/api/cobots/teach", { cobot: cobot.value, spot: spot.value.trim(), height: height.value });
  // The arm reads its file again at its next heartbeat.
  if (reply.ok) setTimeout(() => dialog.open && showChecks(), HEARTBEAT_MS);
  return reply;
});
