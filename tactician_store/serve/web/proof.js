// Stepping through a stored proof.
import { el, get, link, sequent, trail } from "./dom.js";

export async function proof(asked) {
  const { project, snapshot, file, lemma, steps } = await get("proof", asked);
  const children = steps.map(() => []);
  steps.forEach((step) => children[step.parent]?.push(step));
  const depths = [];
  steps.forEach(({ parent }) => depths.push(parent === null ? 0 : depths[parent] + (children[parent].length > 1)));
  const state = el("div", { class: "state", "aria-live": "polite" });
  const items = steps.map((step, i) =>
    el("li", { id: `step-${i}`, role: "option", onclick: () => select(i), style: `--depth: ${Math.min(depths[i], 12)}` },
      el("span", { class: "quiet" }, `${step.line}`), el("code", {}, step.tactic)));
  let at = 0;

  function select(next) {
    items[at].removeAttribute("aria-selected");
    at = Math.max(0, Math.min(next, steps.length - 1));
    items[at].setAttribute("aria-selected", "true");
    items[at].scrollIntoView({ block: "nearest" });
    list.setAttribute("aria-activedescendant", items[at].id);
    state.replaceChildren(el("div", {},
      el("h2", {}, `Before step ${at + 1} of ${steps.length}`), sequent(steps[at]),
      el("h2", {}, children[at].length ? "It leaves" : "No later step works on what it leaves"),
      children[at].map((child) => sequent(child))));
  }

  function onkeydown(event) {
    const next = { ArrowDown: at + 1, j: at + 1, ArrowUp: at - 1, k: at - 1, Home: 0, End: steps.length }[event.key];
    if (next === undefined || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    select(next);
  }

  const list = el("ol", { class: "steps", role: "listbox", "aria-label": "Steps", tabindex: 0, "data-focus": "", onkeydown }, items);
  select(steps.findIndex((step) => step.line >= Number(asked.line)));
  return el("div", {},
    trail(link("files", { project, snapshot }, project), link("lemmas", { project, snapshot, file }, file), lemma),
    el("p", { class: "quiet" }, "↑ and ↓ move through the steps."),
    el("div", { class: "proof" }, list, state));
}
