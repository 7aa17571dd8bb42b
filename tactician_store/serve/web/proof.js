// A stored proof as its source, with the goal of the chosen sentence beside it.
import { el, get, link, sequent, trail } from "./dom.js";

function lemmas(heading, listed, count = listed.length) {
  return listed.length > 0 && el("section", { class: "links" }, el("h2", {}, heading),
    el("ul", { "aria-label": heading },
      listed.map(({ project, file, line, lemma }) => el("li", { title: `${project}, ${file}` }, link("proof", { project, file, line }, lemma))),
      count > listed.length && el("li", { class: "quiet" }, `and ${count - listed.length} more`)));
}

export async function proof(asked) {
  const { project, snapshot, file, lemma, steps, pieces, shown } = await get("source", asked);
  const sentences = pieces.filter((piece) => piece.steps.length);
  const items = sentences.map(({ text }, i) => el("span", { id: `step-${i}`, role: "option", onclick: () => select(i) }, text));
  const state = el("div", { class: "state", "aria-live": "polite" });
  let at = 0;

  function select(next) {
    if (!items.length) return;
    items[at].removeAttribute("aria-selected");
    at = Math.max(0, Math.min(next, items.length - 1));
    items[at].setAttribute("aria-selected", "true");
    source.setAttribute("aria-activedescendant", items[at].id);
    const own = new Set(sentences[at].steps);
    const left = steps.filter((step, i) => !own.has(i) && own.has(step.parent));
    state.replaceChildren(el("div", {},
      el("h2", {}, "The goal"), sequent(steps[sentences[at].steps[0]]),
      el("h2", {}, left.length ? "The sentence leaves" : "The sentence leaves no goal for a later one"),
      left.map((step) => sequent(step))));
    state.scrollTop = 0;
    requestAnimationFrame(() => items[at].scrollIntoView({ block: "nearest" }));
  }

  function onkeydown(event) {
    const next = {
      ArrowDown: at + 1, ArrowRight: at + 1, j: at + 1, ArrowUp: at - 1, ArrowLeft: at - 1, k: at - 1, Home: 0, End: items.length,
    }[event.key];
    if (next === undefined || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    select(next);
  }

  const source = el("div", { class: "script", role: "listbox", "aria-label": "Sentences", tabindex: 0, "data-focus": "", onkeydown },
    pieces.map((piece) => items[sentences.indexOf(piece)] ?? piece.text));
  select(sentences.findIndex((piece) => steps[piece.steps.at(-1)].line >= Number(asked.line)));
  return el("div", {},
    trail(link("files", { project, snapshot }, project), link("lemmas", { project, snapshot, file }, file), lemma),
    el("p", { class: "quiet" }, shown && [el("code", {}, shown.require), " "], "Choose a sentence, or move with the arrow keys."),
    el("div", { class: "proof" }, source, state),
    shown && [lemmas("It uses", shown.uses), lemmas("It is used by", shown.used_by, shown.users)]);
}
