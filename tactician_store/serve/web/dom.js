// Building elements and asking the server. Text only ever becomes text nodes.

export function el(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) node.setAttribute(name, value);
  }
  for (const child of children.flat(Infinity)) {
    if (child != null && child !== false) node.append(child);
  }
  return node;
}

const query = (parameters) =>
  new URLSearchParams(Object.entries(parameters).filter(([, value]) => value != null && value !== ""));

export const address = (view, parameters = {}) => `#${view}?${query(parameters)}`;
export const link = (view, parameters, ...text) => el("a", { href: address(view, parameters) }, text);

export const proofLink = ({ project, snapshot, file, line, lemma, step }, text = lemma) =>
  link("proof", { project, snapshot, file, line, name: lemma, step }, text);

// A page that is served without TLS has no navigator.clipboard.
async function toClipboard(text) {
  if (navigator.clipboard) return navigator.clipboard.writeText(text);
  const [focused, field] = [document.activeElement, el("textarea", { class: "unseen" }, text)];
  document.body.append(field);
  field.select();
  const isCopied = document.execCommand("copy");
  field.remove();
  focused.focus();
  if (!isCopied) throw new Error();
}

export function copier(text) {
  const onclick = async ({ target }) => {
    target.textContent = await toClipboard(text).then(() => "Copied", () => "Not copied");
    setTimeout(() => { target.textContent = "Copy"; }, 1500);
  };
  return el("button", { type: "button", class: "plain copy", "aria-label": `Copy ${text}`, onclick }, "Copy");
}

export const copyable = (text) => [el("code", {}, text), copier(text)];

export class NeedsToken extends Error {}

async function ask(path, options = {}) {
  const token = sessionStorage.getItem("token");
  const headers = { "Content-Type": "application/json", ...(token && { Authorization: `Bearer ${token}` }) };
  const response = await fetch(`api/${path}`, { ...options, headers }).catch(() => {
    throw new Error("The server does not answer. Check that tactician-store serve is running.");
  });
  if (response.status === 401) throw new NeedsToken();
  const body = await response.json().catch(() => ({ error: "The server failed. Its log says why." }));
  if (!response.ok) throw new Error(body.error);
  return body;
}

export const get = (name, parameters = {}) => ask(`${name}?${query(parameters)}`);
export const post = (name, body) => ask(name, { method: "POST", body: JSON.stringify(body) });

// A heading is its text, or [text] for a column of numbers.
export function table(headings, rows) {
  const kind = (column) => ({ class: Array.isArray(headings[column]) && "number" });
  const shown = (cell) => (typeof cell === "number" ? cell.toLocaleString("en") : cell);
  return el("table", {},
    el("thead", {}, el("tr", {}, headings.map((text, i) => el("th", kind(i), text)))),
    el("tbody", {}, rows.map((row) => el("tr", {}, row.map((cell, i) => el("td", kind(i), shown(cell)))))));
}

export function sequent({ hypotheses, goal }, render = (text) => text) {
  return el("div", { class: "sequent" },
    hypotheses.length > 0 && el("div", { class: "hypotheses", tabindex: hypotheses.length > 4 && 0 },
      el("div", {}, hypotheses.map((line) => el("div", {}, render(line))))),
    el("div", { class: "conclusion" }, render(goal)));
}

export const trail = (...parts) =>
  el("h1", { "data-title": parts.map((part) => part.textContent ?? part).reverse().join(" · ") }, parts.map((part, i) => [i > 0 && el("span", { class: "quiet" }, " / "), part]));
