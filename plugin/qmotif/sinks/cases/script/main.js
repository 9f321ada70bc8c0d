// Drawing the view that the address names, and again whenever it changes.

import { accountView } from "./account.js";
import { addressOf, remember, stateOf } from "./address.js";
import { load, page } from "./data.js";
import { facts, fill, html, viewTitle } from "./dom.js";
import { listView, matchesView } from "./list.js";
import { SMALL_SCREEN } from "./picture.js";
import { ringView } from "./ring.js";
import { accountsMatching } from "./search.js";
import { traceView } from "./trace.js";
import { fillValidation } from "./validation.js";

const view = document.getElementById("view");
const searchField = document.getElementById("search");

function missingView(what) {
  return [viewTitle("Not on this page"), facts(["This page has no ", html("bdi", {}, what), "."])];
}

function chosenView() {
  const [ring, id, typed] = ["ring", "account", "q"].map(stateOf);
  const flow = page.flows.find((one) => String(one.id) === ring);
  if (id) {
    const account = page.accounts.id.indexOf(id);
    return account < 0 ? missingView(`account ${id}`) : accountView(account, flow);
  }
  if (ring) return flow ? ringView(flow) : missingView(`ring ${ring}`);
  if (typed.trim()) {
    const { found, isExact } = accountsMatching(typed);
    return isExact && found.length === 1 ? accountView(found[0]) : matchesView(typed, found);
  }
  if (page.kind === "trace") return traceView(page.flows[0]);
  return page.flows.length === 1 ? ringView(page.flows[0]) : listView();
}

function render() {
  if (page.kind === "validation") return fillValidation();
  fill(view, chosenView());
  if (searchField.value !== stateOf("q")) searchField.value = stateOf("q");
  document.title = `${view.querySelector("h1").textContent} · ${page.source}`;
}

/** The focus goes to what the link opened, so that the keyboard goes on from there. */
function follow(event) {
  const address = event.target.closest("a")?.getAttribute("href");
  if (!address?.startsWith("#") || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  const closes = event.target.closest(".opened .title nav");
  remember(address);
  render();
  const opened = view.querySelector(".opened");
  (opened ?? view.querySelector("h1")).focus({ preventScroll: true });
  if (opened) opened.scrollIntoView({ block: "nearest" });
  else if (!closes) scrollTo(0, 0);
}

function renderFor(printing) {
  page.printing = printing;
  render();
}

export async function start() {
  await load();
  render();
  view.removeAttribute("aria-busy");
  addEventListener("popstate", render);
  addEventListener("beforeprint", () => renderFor(true));
  addEventListener("afterprint", () => renderFor(false));
  SMALL_SCREEN.addEventListener("change", render);
  document.addEventListener("click", follow);
  searchField?.addEventListener("input", () => {
    remember(addressOf({ q: searchField.value, "rings.page": null }), "search");
    render();
  });
}
