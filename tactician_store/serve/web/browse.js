// Projects, snapshots, files and evaluations.
import { address, el, get, link, post, proofLink, table, trail } from "./dom.js";
import { addressed, remember } from "./memory.js";

const page = (...parts) => el("div", {}, parts);
const none = (text) => el("p", { class: "quiet" }, text);

// A table with a field that hides the rows that lack its text.
function filtered(headings, rows) {
  const whole = table(headings, rows);
  const [all, nothing] = [[...whole.tBodies[0].rows], none("No row has the filter's text.")];
  const apply = (text) => {
    for (const row of all) row.hidden = !row.textContent.toLowerCase().includes(text.toLowerCase());
    nothing.hidden = all.some((row) => !row.hidden);
  };
  const oninput = ({ target }) => {
    apply(target.value);
    remember({ filter: target.value });
  };
  const { filter: value = "" } = addressed()[1];
  apply(value);
  return [el("label", {}, "Filter", el("input", { type: "search", "data-focus": "", value, oninput })), whole, nothing];
}

export async function projects() {
  const rows = (await get("projects")).map(({ project, snapshot, files, proofs, steps, admitted }) => [
    link("files", { project }, project), link("snapshots", { project }, `${snapshot} and earlier`), files, proofs, steps,
    admitted > 0 ? link("admitted", { project }, `${admitted.toLocaleString("en")} admitted`) : "none"]);
  return page(trail("Projects"), rows.length
    ? table(["project", "snapshots", ["files"], ["proofs"], ["steps"], ["admitted"]], rows)
    : none("The store is empty. Fill it with tactician-store ingest."));
}

export async function snapshots({ project }) {
  const rows = (await get("snapshots", { project })).map((each, i, all) => [
    link("files", { project, snapshot: each.snapshot }, `${each.snapshot}`), new Date(each.created).toLocaleString(),
    each.commit?.slice(0, 10), i > 0 && link("diff", { old: all[i - 1].snapshot, new: each.snapshot }, "changes"),
    each.files, each.proofs]);
  return page(trail(link("projects", {}, "Projects"), project),
    table(["snapshot", "created", "commit", "", ["files"], ["proofs"]], rows.reverse()));
}

export async function diff(asked) {
  const found = await get("diff", asked);
  const kinds = { added: "added", removed: "removed", edited: "edited", rerecorded: "a dependency changed" };
  const rows = Object.entries(kinds).flatMap(([key, kind]) => found[`files_${key}`].flatMap((file) => [
    [file, "", kind],
    ...found.lemmas.filter((each) => each.file === file).map(({ lemma, change }) => ["", el("code", {}, lemma), change])]));
  return page(trail(`From snapshot ${found.old} to ${found.new}`),
    rows.length ? table(["file", "lemma", "change"], rows) : none("They have the same files."));
}

export async function files({ project, snapshot }) {
  const rows = (await get("files", { project, snapshot })).map(({ file, module, steps }) =>
    [link("lemmas", { project, snapshot, file }, file), module, steps]);
  return page(trail(link("projects", {}, "Projects"), link("snapshots", { project }, project), snapshot ? `snapshot ${snapshot}` : "newest"),
    filtered(["file", "module", ["steps"]], rows));
}

export async function lemmas({ project, snapshot, file }) {
  const rows = (await get("lemmas", { project, snapshot, file })).map(({ lemma, line, steps }) =>
    [proofLink({ project, snapshot, file, line, lemma }), line, steps]);
  return page(trail(link("files", { project, snapshot }, project), file),
    rows.length ? filtered(["lemma", ["line"], ["steps"]], rows) : none("This file has no tactic proofs."));
}

export async function runs() {
  const rows = (await get("runs")).map(({ name, kind, done, planned, proved }) => [
    el("label", {}, el("input", { type: "checkbox", name: "run", value: name }), name), kind, done, planned,
    kind === "search" ? proved : ""]);
  const onsubmit = (event) => {
    event.preventDefault();
    location.hash = address("report", { runs: JSON.stringify(new FormData(event.target).getAll("run")) });
  };
  return page(trail("Evaluations"), rows.length
    ? el("form", { onsubmit }, table(["run", "kind", ["done"], ["of"], ["proved"]], rows),
      el("p", {}, el("button", {}, "Report"), el("span", { class: "quiet" }, " on the ticked runs, or on all")))
    : none("There are none yet. Make one with tactician-store eval."));
}

export async function report({ runs = "[]" }) {
  const { html } = await post("report", { runs: JSON.parse(runs) });
  return page(trail(link("runs", {}, "Evaluations"), "Report"), el("iframe", { title: "Report", sandbox: "", srcdoc: html }));
}
