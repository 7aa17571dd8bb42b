// The search box, and what it finds.
import { NeedsToken, address, el, get, link, post } from "./dom.js";
import { tactics } from "./suggest.js";

const HEADINGS = { named: "Lemmas of that name", about: "Lemmas about it", uses: "Proofs that use it" };
const EXAMPLES = {
  "a name": { text: "rev_app" },
  "a tactic": { text: "induction l using rev_ind" },
  "a goal": { text: "forall (A : Type) (l m : list A), length (rev l ++ m) = length l + length m", requires: "List" },
};
const alert = (message) => el("p", { class: "error", role: "alert" }, message.replace("--require", "Imports"));

function lemma({ project, file, line, name, statement, require, steps }) {
  return el("li", { class: "lemma" },
    el("p", {}, steps ? link("proof", { project, file, line }, name) : name,
      el("span", { class: "quiet" }, ` ${project}, ${file}:${line}`)),
    statement && el("div", { class: "sequent" }, statement.replace(/\s+/g, " ")),
    el("p", { class: "quiet" }, el("code", {}, require)));
}

async function results({ text, requires = "", project }) {
  try {
    const modules = requires.split(/[\s,]+/).filter(Boolean);
    const found = await post("search", { text, requires: modules, projects: project ? [project] : [] });
    const parts = [
      found.error && alert(found.error),
      found.tactics.length > 0 && el("section", {}, el("h2", {}, "Tactics that worked on similar goals"), tactics(found.tactics, text)),
      ...Object.entries(found.lemmas).map(([kind, lemmas]) => el("section", {}, el("h2", {}, HEADINGS[kind]),
        el("ol", { class: "cards", "aria-label": HEADINGS[kind] }, lemmas.map(lemma)))),
    ].filter(Boolean);
    return parts.length ? parts : el("p", { class: "quiet" }, "The store has nothing like it.");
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
  const form = el("form", { onsubmit, role: "search" },
    el("label", { for: "text" }, "A name, tactic, term, lemma or goal"),
    el("textarea", { id: "text", name: "text", rows, required: "", spellcheck: "false", autocapitalize: "off", "data-focus": "", onkeydown }, text),
    el("div", { class: "row" },
      el("label", { class: "wide" }, "Imports", el("input", { name: "requires", value: requires, placeholder: "List Arith", spellcheck: "false" })),
      el("label", {}, "Project", el("select", { name: "project" }, el("option", { value: "" }, "all"),
        stored.map(({ project }) => el("option", { value: project, selected: project === chosen }, project)))),
      el("button", {}, "Search")));
  const advice = el("p", { class: "quiet" }, "Paste a goal with its hypotheses, or try ",
    Object.entries(EXAMPLES).map(([what, asked], i) => [["", ", ", " or "][i], link("search", asked, what)]), ".");
  return el("div", {}, form, found || advice);
}
