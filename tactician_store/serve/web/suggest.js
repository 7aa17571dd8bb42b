// A goal, and the tactics that worked on goals like it.
import { NeedsToken, address, el, get, link, post, sequent } from "./dom.js";

const TOKEN = /([\p{L}\p{N}_']+(?:\.[\p{L}_][\p{L}\p{N}_']*)*|[^\s\p{L}\p{N}_'(),;]+)/u;
const lastName = (token) => token.replace(/^[\p{L}_].*\./u, "");

// Marks the names and symbols that the user's goal has too.
function marker(goal) {
  const shared = new Set(goal.split(TOKEN).filter((_, i) => i % 2).map(lastName));
  shared.delete(":");
  return (text) =>
    text.split(TOKEN).map((piece, i) => (i % 2 && shared.has(lastName(piece)) ? el("mark", {}, piece) : piece));
}

function source(found, mark) {
  const { project, file, line, lemma } = found;
  return el("div", { class: "source" }, sequent(found, mark),
    el("p", {}, link("proof", { project, file, line }, lemma), el("span", { class: "quiet" }, ` ${project}, ${file}:${line}`)));
}

function card({ tactic, score, imports, sources: [first, ...others] }, mark) {
  return el("li", { class: "card" },
    el("div", {},
      el("code", { class: "tactic" }, tactic),
      el("p", { class: "quiet" }, el("meter", { value: score, "aria-label": "score" }), ` ${score.toFixed(2)}`),
      imports.map((sentence) => el("p", { class: "needs" }, "Needs ", el("code", {}, sentence)))),
    el("div", {}, first && source(first, mark),
      others.length > 0 && el("details", {}, el("summary", {}, `${others.length} more`), others.map((each) => source(each, mark)))));
}

async function results({ goal, requires = "", project }) {
  try {
    const modules = requires.split(/[\s,]+/).filter(Boolean);
    const found = await post("suggest", { goal, requires: modules, projects: project ? [project] : [] });
    if (!found.length) return el("p", { class: "quiet" }, "The store has nothing like this goal.");
    return el("ol", { class: "cards", "aria-label": "Tactics" }, found.map((each) => card(each, marker(goal))));
  } catch (error) {
    if (error instanceof NeedsToken) throw error;
    return el("p", { class: "error", role: "alert" }, error.message.replace("--require", "Imports"));
  }
}

export async function suggest(asked) {
  const example = { goal: "forall (A : Type) (l m : list A), length (rev l ++ m) = length l + length m", requires: "List" };
  const [stored, found] = await Promise.all([get("projects"), asked.goal && results(asked)]);
  const onsubmit = (event) => {
    event.preventDefault();
    const next = address("suggest", Object.fromEntries(new FormData(form)));
    if (next === location.hash) dispatchEvent(new Event("hashchange"));
    else location.hash = next;
  };
  const onkeydown = (event) => {
    if (event.key !== "Enter" || event.shiftKey || event.isComposing) return;
    event.preventDefault();
    form.requestSubmit();
  };
  const form = el("form", { onsubmit },
    el("label", { for: "goal" }, "Goal"),
    el("textarea", { id: "goal", name: "goal", rows: 2, required: "", spellcheck: "false", "data-focus": "", onkeydown }, asked.goal),
    el("div", { class: "row" },
      el("label", { class: "wide" }, "Imports", el("input", { name: "requires", value: asked.requires, placeholder: "List Arith", spellcheck: "false" })),
      el("label", {}, "Project", el("select", { name: "project" }, el("option", { value: "" }, "all"),
        stored.map(({ project }) => el("option", { value: project, selected: project === asked.project }, project)))),
      el("button", {}, "Suggest")));
  const advice = el("p", { class: "quiet" }, "Write one Coq term and press Enter, or ", link("suggest", example, "try an example"), ".");
  return el("div", {}, form, found || advice);
}
