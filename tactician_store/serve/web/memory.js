// What a view keeps for a reload, for Back and for a shared link.
import { address, el } from "./dom.js";

export function addressed() {
  const [, view, query] = location.hash.match(/^#?([^?]*)\??(.*)$/s);
  return [view, Object.fromEntries(new URLSearchParams(query))];
}

// Puts a choice in the address, without a new entry in the history.
export function remember(choices) {
  const [view, asked] = addressed();
  try {
    history.replaceState(history.state, "", address(view, { ...asked, ...choices }));
  } catch {
    // Safari allows only so many changes a minute.
  }
}

// A list that grows by a button. `more` is given how many it has, and gives [items, hasMore].
export async function growing(list, key, hasMore, more) {
  const extend = async () => {
    button.disabled = true;
    const [items, goesOn] = await more(list.children.length).finally(() => { button.disabled = false; });
    list.append(...items);
    button.hidden = !goesOn || !items.length;
  };
  const onclick = () => extend().then(
    () => { remember({ [key]: list.children.length }); failure.textContent = ""; },
    (error) => { failure.textContent = error.message; });
  const button = el("button", { type: "button", class: "plain", hidden: !hasMore, onclick }, "Show more");
  const failure = el("span", { class: "error", role: "status" });
  const wanted = Number(addressed()[1][key]);
  while (!button.hidden && list.children.length < wanted) await extend();
  return [list, el("p", {}, button, " ", failure)];
}

// Each entry of the history keeps how far it was scrolled, and what was unfolded.
let entry = null;
const foldable = () => [...document.querySelectorAll("details")];

export function leave() {
  if (entry) sessionStorage.setItem(entry, JSON.stringify({ top: scrollY, open: foldable().map((each) => each.open) }));
  entry = null;
}

// Gives whether the view was seen before.
export function arrive() {
  if (!history.state) history.replaceState({ entry: `view-${Date.now()}-${Math.random()}` }, "");
  ({ entry } = history.state);
  const before = JSON.parse(sessionStorage.getItem(entry));
  foldable().forEach((each, i) => { each.open = before?.open[i] ?? each.open; });
  scrollTo(0, before?.top ?? 0);
  return before !== null;
}

history.scrollRestoration = "manual";
addEventListener("pagehide", () => { const shown = entry; leave(); entry = shown; });
