// The figures that a plant goes by: each device's OEE, waits by cause, scrap by reason, and the bottleneck.

import { byId, byIndex, fill, syncList, whenChanged } from "../dom.js";
import { duration, joined, percent } from "../words.js";

const MOST_BOTTLENECKS = 3;

export const spanText = ({ span }) => `in the last ${span >= 3600 ? "hour" : span >= 120 ? `${Math.floor(span / 60)} min` : `${Math.floor(span)} s`}`;

const share = (value) => (value === null ? "–" : percent(value));

function showRows(list, entries, texts) {
  byId(list).parentElement.hidden = !entries.length;
  syncList(byId(list), "figure", entries, byIndex, (item, entry) => fill(item, texts(entry)));
}

function draw({ figures }) {
  const { units, scrap, rework, orders, late } = figures;
  const devices = figures.use.filter(({ kind }) => kind !== "worker");
  fill(byId("figures-card"), {
    span: spanText(figures),
    totals: `Good units: ${units} · Scrap: ${scrap} · Rework: ${rework} · Orders done: ${orders}, of which late: ${late}`,
  });
  byId("oee").parentElement.hidden = !devices.length;
  syncList(byId("oee"), "device-figures", devices, ({ id }) => id, (row, { id, availability, performance, quality, oee }) =>
    fill(row, { id, availability: share(availability), performance: share(performance), quality: share(quality), oee: share(oee) }),
  );
  showRows("bottlenecks", figures.bottlenecks.slice(0, MOST_BOTTLENECKS), (one) => ({ name: one.id, value: percent(one.share) }));
  showRows("waits", figures.waits, ({ cause, seconds }) => ({ name: cause.replaceAll("_", " "), value: duration(seconds) }));
  showRows("reasons", figures.reasons, (one) => ({
    name: one.reason || "no reason given",
    value: joined(one.scrap && `${one.scrap} scrap`, one.rework && `${one.rework} rework`),
  }));
}

export const showFigures = whenChanged(({ figures }) => [figures], draw);
