// The tactics that worked on goals like one.
import { copier, copyable, el, proofLink, sequent } from "./dom.js";

const TOKEN = /([\p{L}\p{N}_']+(?:\.[\p{L}_][\p{L}\p{N}_']*)*|[^\s\p{L}\p{N}_'(),;]+)/u;
const ORIGINS = {
  lemma: "This lemma or hypothesis fits the goal.",
  goal: "It follows from the shape of the goal.",
  common: "Stored proofs use it, though on other kinds of goal.",
};
const lastName = (token) => token.replace(/^[\p{L}_].*\./u, "");

// Marks the names and symbols that the user's goal has too.
function marker(goal) {
  const shared = new Set(goal.split(TOKEN).filter((_, i) => i % 2).map(lastName));
  shared.delete(":");
  return (text) =>
    text.split(TOKEN).map((piece, i) => (i % 2 && shared.has(lastName(piece)) ? el("mark", {}, piece) : piece));
}

function source(found, mark) {
  const { project, file, line } = found;
  return el("div", { class: "source" }, sequent(found, mark),
    el("p", {}, proofLink(found), el("span", { class: "quiet" }, ` ${project}, ${file}:${line}`)));
}

// Stored goals are shown only if they are like the user's.
function card({ tactic, score, imports, origin, sources }, mark) {
  const [first, ...others] = origin === "similar" ? sources : [];
  return el("li", { class: "card" },
    el("div", {},
      el("code", { class: "tactic" }, tactic), copier(`${tactic}.`),
      el("p", { class: "quiet" }, el("meter", { value: score, "aria-label": "score" }), ` ${score.toFixed(2)}`),
      imports.map((sentence) => el("p", { class: "needs" }, "Needs ", copyable(sentence)))),
    el("div", {}, first ? source(first, mark) : el("p", { class: "quiet" }, ORIGINS[origin] ?? ORIGINS.common),
      others.length > 0 && el("details", {}, el("summary", {}, `${others.length} more`), others.map((each) => source(each, mark)))));
}

export const tactics = (found, goal) =>
  el("ol", { class: "cards", "aria-label": "Tactics" }, found.map((each) => card(each, marker(goal))));
