// Shows the view that the address names.
import { admitted } from "./admitted.js";
import { diff, files, lemmas, projects, report, runs, snapshots } from "./browse.js";
import { NeedsToken, el } from "./dom.js";
import { addressed, arrive, leave } from "./memory.js";
import { proof } from "./proof.js";
import { search } from "./search.js";

const sections = {
  search: { search, suggest: search },
  projects: { projects, snapshots, diff, files, lemmas, proof, admitted },
  runs: { runs, report },
};
const main = document.querySelector("main");
let latest = 0;

function tokenForm() {
  const field = el("input", { type: "password", required: "", "data-focus": "", pattern: "[ -~]+" });
  const onsubmit = (event) => {
    event.preventDefault();
    sessionStorage.setItem("token", field.value.trim());
    show();
  };
  return el("form", { class: "row", onsubmit },
    el("label", {}, sessionStorage.getItem("token") ? "That token was refused. Token" : "Token", field),
    el("button", {}, "Enter"));
}

async function show() {
  leave();
  const [name, asked] = addressed();
  const section = Object.keys(sections).find((key) => Object.hasOwn(sections[key], name));
  const view = section ? sections[section][name] : search;
  const turn = ++latest;
  main.setAttribute("aria-busy", "true");
  const content = await view(asked).catch((error) =>
    error instanceof NeedsToken ? tokenForm() : el("p", { class: "error", role: "alert" }, error.message));
  if (turn !== latest) return;
  for (const tab of document.querySelectorAll("nav a")) {
    tab.setAttribute("aria-current", tab.hash === `#${section ?? "search"}` ? "page" : "false");
  }
  main.replaceChildren(content);
  main.removeAttribute("aria-busy");
  document.title = [main.querySelector("[data-title]")?.dataset.title, "tactician-store"].filter(Boolean).join(" · ");
  (main.querySelector("[data-focus]") ?? main).focus({ preventScroll: true });
  if (content.matches(".row, .error")) return;
  if (!arrive()) main.querySelector("[aria-selected]")?.scrollIntoView({ block: "center" });
}

addEventListener("hashchange", show);
show();
