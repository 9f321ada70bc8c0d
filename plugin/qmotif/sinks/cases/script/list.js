// The list of rings, and the accounts that a search finds.

import { addressWith, remember, stateOf } from "./address.js";
import {
  accountColumn,
  minor,
  moneyColumn,
  numberColumn,
  textColumn,
  timeColumn,
} from "./columns.js";
import { page } from "./data.js";
import { facts, fill, html, viewTitle } from "./dom.js";
import { counted, folded } from "./format.js";
import { reviewMarks, ringLink } from "./links.js";
import { countOnPage } from "./members.js";
import { table } from "./table.js";

function distinct(values) {
  return [...new Set(values.filter(Boolean))].sort();
}

/** For each menu, its choices: the value in the address, the words, and the rings that fit. */
function menusOf(flows) {
  const typologies = distinct(flows.map((flow) => flow.typology));
  const statuses = distinct(flows.map((flow) => flow.status));
  const menus = [
    ["typology", "Typology", typologies.map((one) => [one, one, (flow) => flow.typology === one])],
  ];
  const states = [
    ["review", "needs review", (flow) => flow.needsReview],
    ["news", "new or grown", (flow) => flow.news],
    ...statuses.map((one) => [`status:${one}`, one, (flow) => flow.status === one]),
  ];
  if (flows.some((flow) => flow.status || flow.news)) menus.push(["show", "Show", states]);
  return menus;
}

function menu([key, label, choices], redraw) {
  const change = (event) => {
    remember(addressWith({ [key]: event.target.value, "rings.page": null }));
    redraw();
  };
  const options = choices.map(
    ([value, words]) => new Option(words, value, false, stateOf(key) === value),
  );
  return html(
    "label",
    {},
    label,
    html("select", { id: key, change }, new Option("all", ""), options),
  );
}

function ringColumns() {
  const [{ amount, timeline }] = page.flows;
  const words = (flow) =>
    folded([`ring ${flow.id}`, flow.typology, flow.status, flow.news].join(" "));
  const cell = (flow) => [ringLink(flow), ` ${flow.typology}`, reviewMarks(flow)];
  const odds = numberColumn(
    "Expected",
    (flow) => flow.expected,
    (_, flow) => flow.odds,
  );
  return [
    { ...numberColumn("Rank", (flow) => flow.rank), largestFirst: false },
    { heading: "Ring", cell, key: (flow) => flow.id, text: words },
    numberColumn("Accounts", (flow) => flow.accountCount),
    minor(numberColumn("Payments", (flow) => flow.paymentCount)),
    amount !== null &&
      moneyColumn(
        "Amount",
        (flow) => flow.amount,
        (flow) => flow.currency,
      ),
    timeline && minor(timeColumn("From", (flow) => flow.timeline?.first ?? null, false)),
    timeline && timeColumn("To", (flow) => flow.timeline?.last ?? null, false),
    minor({ ...odds, largestFirst: false }),
  ];
}

function ringsTable(flows) {
  const menus = menusOf(page.flows);
  const holder = html("div");
  const fits = (flow) =>
    menus.every(([key, , choices]) => {
      const chosen = choices.find(([value]) => value === stateOf(key));
      return !chosen || chosen[2](flow);
    });
  const redraw = () => {
    const rows = flows.filter(fits);
    const caption = countOnPage(rows.length, page.flows.length, "ring");
    fill(holder, table({ key: "rings", caption, columns: ringColumns(), rows, size: 50 }));
  };
  redraw();
  return [
    html(
      "div",
      { class: "filters screen" },
      menus.map((one) => menu(one, redraw)),
    ),
    holder,
  ];
}

export function listView() {
  const none = "No ring is listed. The option top lists the best, however weak.";
  return [
    viewTitle(["Rings in ", html("bdi", {}, page.source)]),
    facts("Expected is the model's odds against a ring. It ranks rings, and is no measured rate."),
    page.flows.length ? ringsTable(page.flows) : html("p", {}, none),
  ];
}

export function matchesView(typed, found) {
  const isFound = new Set(found);
  const flows = page.flows.filter((flow) => flow.members.account.some((one) => isFound.has(one)));
  const ownerOf = (account) => page.accounts.owner[account];
  const columns = [
    accountColumn("Account", (account) => account),
    found.some(ownerOf) && textColumn("Owner", ownerOf),
  ];
  const title = viewTitle(["Search for ", html("bdi", {}, typed)]);
  if (!found.length) return [title, facts("No id, name or owner on this page holds this text.")];
  const caption = `${counted(found.length, "account")} with this in an id, a name or an owner`;
  return [
    title,
    table({ key: "matches", caption, columns, rows: found, size: 10 }),
    page.kind === "rings" && ringsTable(flows),
  ];
}
