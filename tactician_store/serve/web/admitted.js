// A project's admitted lemmas, what searches have shown of them, and what rests on them.
import { copier, el, get, link, trail } from "./dom.js";
import { growing } from "./memory.js";
import { origin } from "./proof.js";

const PAGE = 100;
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

function unindented(text) {
  const lines = text.split(/\r?\n/).filter((line) => line.trim());
  const margin = Math.min(...lines.map((line) => line.search(/\S/)));
  return lines.map((line) => line.slice(margin)).join("\n");
}

function verdict({ proof, counterexample, is_current }) {
  const since = !is_current && el("span", { class: "quiet" }, " That was found in another version of the file, or of what it requires.");
  if (counterexample) {
    const values = Object.entries(counterexample).map((pair) => pair.join(" = ")).join(", ");
    return el("p", {}, el("strong", { class: "bad" }, "It is false"), values && [" for ", el("code", {}, values)], ".", since);
  }
  if (proof === null) return el("p", { class: "quiet" }, "No search has proved or refuted it.");
  return el("details", {}, el("summary", {}, el("strong", { class: "good" }, "A proof is waiting."), since),
    el("div", { class: "sequent" }, unindented(proof)), el("p", {}, copier(unindented(proof))));
}

function resting({ used_by, users }) {
  if (!users) return el("p", { class: "quiet" }, "No stored proof names it.");
  return el("details", { class: "links", open: users <= 10 }, el("summary", {}, `It holds up ${counted(users, "proof")}`),
    el("ul", { "aria-label": "What rests on it" }, used_by.map(origin),
      users > used_by.length && el("li", { class: "quiet" }, `and ${users - used_by.length} more, which rest on these`)));
}

const card = (each) => el("li", { class: "lemma" },
  el("p", {}, el("strong", {}, each.lemma), el("span", { class: "quiet" }, ` ${each.file}:${each.line}`)),
  each.statement && el("div", { class: "sequent" }, each.statement), verdict(each), resting(each));

export async function admitted({ project }) {
  const more = async (offset) => {
    const found = await get("admitted", { project, offset, k: PAGE + 1 });
    return [found.slice(0, PAGE).map(card), found.length > PAGE];
  };
  const [cards, hasMore] = await more(0);
  const advice = cards.length
    ? ["Run ", el("code", {}, "tactician-store prove"), " in the project to search for these. With ", el("code", {}, "--write"), " it puts the proofs in."]
    : "The newest snapshot has none.";
  return el("div", {}, trail(link("projects", {}, "Projects"), link("files", { project }, project), "Admitted lemmas"),
    el("p", { class: "quiet" }, advice),
    await growing(el("ol", { class: "cards", "aria-label": "Admitted lemmas" }, cards), "shown", hasMore, more));
}
