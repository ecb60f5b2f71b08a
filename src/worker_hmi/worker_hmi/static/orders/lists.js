// Importing an order list: naming its columns, and previewing the differences.

import { post } from "../cell.js";
import { byId, byIndex, fill, onSubmit, setText, showReply, syncList } from "../dom.js";
import { counted } from "../words.js";

const LARGEST_FILE = 5e6;
const MOST_ROWS = 500;
const MOST_NAMES = 50;
const FIELDS = {
  id: "Order id", product: "Product", quantity: "Quantity", due: "Due", release: "Release", priority: "Priority",
  status: "Status", produced: "Made already", remaining: "Still to make", unit: "Unit",
};

/** What the cell's messages call an option, and what this page does. */
const OPTIONS = [
  [/--column FIELD=HEADER/g, "the choices under Columns"],
  [/--column (?:'(\w+)=([^']*)'|(\w+)=-)/g, (_, field, header, none) => `${header ? `“${header}”` : "“no column”"} as the ${field ?? none} under Columns`],
  [/--column/g, "Columns"],
  [/([Pp])ass (?=“|--)/g, (_, first) => (first === "P" ? "Choose " : "choose ")],
  [/--skip-unknown/g, "“Leave out unknown products” under Options"],
  [/--(dates|decimal|encoding)( (point|comma|\w+-first))?/g, (_, name, choice) => `${choice?.trim() ?? `the ${name}`} under Options`],
];

const form = byId("import");
const dialog = byId("differences");
const outcome = form.querySelector(".outcome");
const choices = byId("columns").querySelector("div");

/** Offer the file's headers for each field, with those that were recognised as the defaults. */
function offerColumns({ headers, columns }) {
  syncList(choices, "column", Object.keys(FIELDS), (field) => field, (label, field) => {
    fill(label, { name: FIELDS[field] });
    const select = label.querySelector("select");
    const [chosen, found] = [select.value, columns[field]];
    const options = headers.filter(Boolean).map((header) => new Option(header, header));
    const usual = new Option(found ? `as found: ${found}` : "not found", "");
    select.replaceChildren(usual, new Option("no column", "-"), ...options);
    select.value = chosen === "-" || headers.includes(chosen) ? chosen : "";
  });
  byId("columns").hidden = false;
}

function forgetColumns() {
  byId("columns").hidden = true;
  byId("columns").open = false;
  choices.replaceChildren();
}

function queryFor(file) {
  const { file: _, ...settings } = Object.fromEntries(new FormData(form));
  const query = new URLSearchParams({ ...settings, name: file.name.slice(-100) });
  for (const label of choices.children) {
    const { value } = label.querySelector("select");
    if (value) query.append("column", `${label.dataset.key}=${value}`);
  }
  return query;
}

/** Return a reply with its notes, in the page's own words, and open the options that it names. */
function inPageWords(reply) {
  let message = [reply.message, ...(reply.notes ?? [])].join("\n");
  for (const [flag, words] of OPTIONS) {
    message = message.replace(flag, words);
  }
  byId("options").open ||= message.includes("under Options");
  if (!reply.ok && reply.headers) {
    offerColumns(reply);
    byId("columns").open = true;
  }
  return { ...reply, message };
}

function names(ids) {
  const more = ids.length - MOST_NAMES;
  return ids.slice(0, MOST_NAMES).join(", ") + (more > 0 ? ` and ${more} more` : "");
}

function showDifferences(name, preview) {
  const { differences, missing, closed, added, changed } = preview;
  const blocked = differences.filter(({ blocks }) => blocks);
  const rows = [...blocked, ...differences.filter(({ blocks }) => !blocks)];
  const gone = [[closed, "closed in"], [missing, "not in"]].filter(([ids]) => ids.length);
  fill(dialog, {
    title: `What differs in ${name}`,
    summary: inPageWords(preview).message,
    more: rows.length > MOST_ROWS ? `And ${counted(rows.length - MOST_ROWS, "more difference")}.` : "",
    gone: gone.map(([ids, how]) => `Open here, but ${how} the list: ${names(ids)}. They are not cancelled.`).join("\n"),
    blocked: blocked.length ? "A quantity comes too late. Undo that in the list, or remove its row, to apply the rest." : "",
  });
  dialog.querySelector(".scroll").hidden = !rows.length;
  syncList(dialog.querySelector("tbody"), "difference", rows.slice(0, MOST_ROWS), byIndex, (row, each) => {
    const remark = each.obstacle && `${each.blocks ? "too late" : "stays"}: ${each.obstacle}`;
    fill(row, { order: each.order, field: each.field, stored: each.stored, listed: each.listed, remark });
    row.className = each.blocks ? "bad" : each.obstacle ? "quiet" : "";
  });
  byId("apply").hidden = !changed;
  byId("apply").disabled = blocked.length > 0;
  byId("add-new").hidden = !added;
  byId("add-new").classList.toggle("main", !changed);
  setText(byId("add-new"), changed ? "Only add the new ones" : `Add ${counted(added, "order")}`);
  dialog.showModal();
}

/** A copy, which cannot change between the preview and the import, or null if the file has changed. */
const contentOf = (file) => file.arrayBuffer().then((bytes) => new Blob([bytes]), () => null);

function changedOnDisk(file) {
  form.elements.file.value = "";
  return { message: `${file.name} has changed since it was chosen. Choose it again.` };
}

export function setUpImport() {
  let send = null;

  async function importList(flags) {
    const reply = await send(flags);
    if (reply.ok) {
      form.elements.file.value = "";
      forgetColumns();
    }
    return inPageWords(reply);
  }

  onSubmit(form, async () => {
    const [file] = form.elements.file.files;
    if (file.size > LARGEST_FILE) return { message: `${file.name} is over 5 MB. Split it.` };
    const content = await contentOf(file);
    if (!content) return changedOnDisk(file);
    const query = queryFor(file);
    send = (flags) => post(`/api/orders/import?${query}${flags}`, content);
    const preview = await send("&update=true&dry_run=true");
    if (!preview.ok) return inPageWords(preview);
    if (![preview.differences, preview.missing, preview.closed].some(({ length }) => length)) return importList("");
    showDifferences(file.name, preview);
    return { ok: true };
  });
  form.elements.file.addEventListener("change", () => {
    forgetColumns();
    byId("columns").hidden = !form.elements.file.files.length;
  });
  byId("columns").addEventListener("toggle", async () => {
    const [file] = form.elements.file.files;
    if (!byId("columns").open || choices.children.length || !(file?.size <= LARGEST_FILE)) return;
    const content = await contentOf(file);
    const reply = content ? await post(`/api/orders/import?${queryFor(file)}&dry_run=true`, content) : changedOnDisk(file);
    if (content && file !== form.elements.file.files[0]) return;
    if (reply.headers) offerColumns(reply);
    else showReply(outcome, inPageWords(reply));
  });

  for (const [button, flags] of [["apply", "&update=true"], ["add-new", ""]]) {
    byId(button).addEventListener("click", async () => {
      dialog.close();
      setText(outcome, "Importing…");
      showReply(outcome, await importList(flags));
    });
  }
}
