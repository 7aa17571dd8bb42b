// A stored proof as its source, with the goal of the chosen step beside it.
import { copyable, el, get, link, proofLink, sequent, trail } from "./dom.js";
import { growing, remember } from "./memory.js";

export const origin = (each) => el("li", { title: `${each.project}, ${each.file}` }, proofLink(each));
const links = (heading, content) => el("section", { class: "links" }, el("h2", {}, heading), content);
const list = (label, listed) => el("ul", { "aria-label": label }, listed.map(origin));

async function users(asked, { used_by, users: count }) {
  const more = async (offset) => {
    const found = (await get("source", { ...asked, offset })).shown.used_by;
    return [found.map(origin), offset + found.length < count];
  };
  return links(`It is used by ${count.toLocaleString("en")}`,
    await growing(list("It is used by", used_by), "users", used_by.length < count, more));
}

// A sentence such as `split; auto.` runs several steps.
function stepChooser(steps, own, chosen, choose) {
  return own.length > 1 && el("label", { class: "wide" }, "Step",
    el("select", { onchange: ({ target }) => choose(Number(target.value)) },
      own.map((step, i) => el("option", { value: step, selected: step === chosen }, `${i + 1} of ${own.length}: ${steps[step].tactic}`))));
}

function stepper({ steps, pieces }, { line, step: wanted }) {
  const sentences = pieces.filter((piece) => piece.steps.length);
  const items = sentences.map(({ text, steps: [first] }, i) =>
    el("span", { id: `sentence-${i}`, role: "option", onclick: () => choose(first) }, text));
  const state = el("div", { class: "state", "aria-live": "polite" });
  let at = 0;

  function display(step) {
    items[at].removeAttribute("aria-selected");
    at = Math.max(0, sentences.findIndex((piece) => piece.steps.includes(step)));
    items[at].setAttribute("aria-selected", "true");
    source.setAttribute("aria-activedescendant", items[at].id);
    const own = new Set(sentences[at].steps);
    const left = steps.filter((each, i) => !own.has(i) && own.has(each.parent));
    const within = (next) => { choose(next); state.querySelector("select").focus(); };
    state.replaceChildren(el("div", {},
      stepChooser(steps, sentences[at].steps, step, within),
      el("h2", {}, "The goal"), sequent(steps[step]),
      el("h2", {}, left.length ? "The sentence leaves" : "The sentence leaves no goal for a later one"),
      left.map((each) => sequent(each))));
    state.scrollTop = 0;
  }

  function choose(step) {
    display(step);
    remember({ step });
    items[at].scrollIntoView({ block: "nearest" });
  }

  function onkeydown(event) {
    const next = {
      ArrowDown: at + 1, ArrowRight: at + 1, j: at + 1, ArrowUp: at - 1, ArrowLeft: at - 1, k: at - 1, Home: 0, End: items.length,
    }[event.key];
    if (next === undefined || !items.length || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    choose(sentences[Math.max(0, Math.min(next, items.length - 1))].steps[0]);
  }

  const source = el("div", { class: "script", role: "listbox", "aria-label": "Sentences", tabindex: 0, "data-focus": "", onkeydown },
    pieces.map((piece) => items[sentences.indexOf(piece)] ?? piece.text));
  const onLine = sentences.find((piece) => steps[piece.steps.at(-1)].line >= Number(line)) ?? sentences[0];
  if (onLine) display(/^\d+$/.test(wanted) && wanted < steps.length ? Number(wanted) : onLine.steps[0]);
  return el("div", { class: "proof" }, source, state);
}

export async function proof({ project, snapshot, file, line, name, step }) {
  const asked = { project, snapshot, file, line, name };
  const found = await get("source", asked);
  const { shown } = found;
  const place = { project, snapshot: found.snapshot || null };
  return el("div", {},
    trail(link("files", place, project), link("lemmas", { ...place, file }, file), found.lemma),
    el("p", { class: "quiet" }, shown && [copyable(shown.require), " "],
      found.steps.length ? "Choose a sentence, or move with the arrow keys." : "It has no recorded tactics."),
    stepper(found, { line, step }),
    shown?.uses.length > 0 && links("It uses", list("It uses", shown.uses)),
    shown?.users > 0 && await users(asked, shown));
}
