// The search box, and what it finds.
import { NeedsToken, address, copyable, el, get, link, post, proofLink } from "./dom.js";
import { growing } from "./memory.js";
import { tactics } from "./suggest.js";

const HEADINGS = {
  named: "Lemmas of that name, or with those words", pattern: "Lemmas of that shape", about: "Lemmas about it", uses: "Proofs that use it",
};
const EXAMPLES = {
  "a name": { text: "rev_app" },
  "a pattern": { text: "length (_ ++ _)" },
  "a tactic": { text: "induction l using rev_ind" },
  "a goal": { text: "forall (A : Type) (l m : list A), length (rev l ++ m) = length l + length m" },
};
const PAGE = 50;
const alert = (message) => el("p", { class: "error", role: "alert" }, message.replace("with --require", "under Imports"));

function lemma({ project, file, line, name, written, statement, require }) {
  return el("li", { class: "lemma" },
    el("p", {}, proofLink({ project, file, line, lemma: name }, written || name),
      el("span", { class: "quiet" }, ` ${project}, ${file}:${line}`)),
    statement && el("div", { class: "sequent" }, statement.replace(/\s+/g, " ")),
    el("p", { class: "quiet" }, copyable(require)));
}

// `asked` is how to find the rest, if there are more.
async function lemmas(kind, first, asked, projects) {
  const more = async (offset) => {
    const found = await post("find", { ...asked, projects, offset, k: PAGE + 1 });
    return [found.slice(0, PAGE).map(lemma), found.length > PAGE];
  };
  const list = el("ol", { class: "cards", "aria-label": HEADINGS[kind] }, first.map(lemma));
  return el("section", {}, el("h2", {}, HEADINGS[kind]), await growing(list, kind, Boolean(asked), more));
}

async function results({ text, requires = "", project }) {
  try {
    const projects = project ? [project] : [];
    const found = await post("search", { text, requires: [requires], projects });
    return [
      found.error && alert(found.error),
      found.notes.map((note) => el("p", { class: "quiet note", role: "status" }, note)),
      found.imports.length > 0 && el("p", { class: "quiet note" }, "The goal was read after importing ", el("code", {}, found.imports.join(" ")), "."),
      found.tactics.length > 0 && el("section", {}, el("h2", {}, "Tactics to try"), tactics(found.tactics, text)),
      await Promise.all(Object.entries(found.lemmas).map(([kind, first]) => lemmas(kind, first, found.more[kind], projects))),
    ];
  } catch (error) {
    if (error instanceof NeedsToken) throw error;
    return alert(error.message);
  }
}

// Addresses of the first release call the text a goal.
export async function search({ goal, text = goal, requires, project: chosen }) {
  const [stored, found] = await Promise.all([get("projects"), text && results({ text, requires, project: chosen })]);
  const onsubmit = (event) => {
    event.preventDefault();
    const next = address("search", Object.fromEntries(new FormData(form)));
    if (next === location.hash) dispatchEvent(new Event("hashchange"));
    else location.hash = next;
  };
  const onkeydown = (event) => {
    if (event.key !== "Enter" || event.shiftKey || event.isComposing) return;
    event.preventDefault();
    form.requestSubmit();
  };
  const rows = Math.max(2, Math.min(text?.split("\n").length ?? 0, 12));
  const form = el("form", { onsubmit, role: "search", "data-title": text?.replace(/\s+/g, " ").slice(0, 60) ?? "Search" },
    el("label", { for: "text" }, "A name, pattern, tactic, term, lemma or goal"),
    el("textarea", { id: "text", name: "text", rows, required: "", spellcheck: "false", autocapitalize: "off", "data-focus": "", onkeydown }, text),
    el("div", { class: "row" },
      el("label", { class: "wide" }, "Imports", el("input", { name: "requires", value: requires, placeholder: "worked out if you leave it empty", spellcheck: "false" })),
      el("label", {}, "Project", el("select", { name: "project" }, el("option", { value: "" }, "all"),
        stored.map(({ project }) => el("option", { value: project, selected: project === chosen }, project)))),
      el("button", {}, "Search")));
  const advice = el("p", { class: "quiet" }, "Paste a goal with its hypotheses, or try ",
    Object.entries(EXAMPLES).map(([what, asked], i) => [["", ", ", ", ", " or "][i], link("search", asked, what)]), ".");
  return el("div", {}, form, found || advice);
}
