// The view of one account: who it is, its rings, its balance, and its payments in and out.

import { addressOf } from "./address.js";
import { balanceChart } from "./balance.js";
import { moneyColumn, numberColumn, textColumn } from "./columns.js";
import { membershipsOf, page, upTo } from "./data.js";
import { facts, html, viewTitle } from "./dom.js";
import { counted, grouped, money } from "./format.js";
import { fundingColumns, fundingRule, openedPayment } from "./funding.js";
import { accountAddress, nameOf, reviewMarks, ringLink, watchedMark } from "./links.js";
import { BACK, ONWARD, reachedFrom } from "./passes.js";
import { cutNotice, paymentColumns } from "./payments.js";
import { flowPicture } from "./picture.js";
import { table } from "./table.js";

function figuresOf({ members, currency }, row) {
  const figures = [
    ["Role", members.role[row]],
    ...Object.entries(members.figures).map(([name, of]) => [name, money(of[row], currency)]),
    ["Payments here", grouped(members.payments[row])],
    ...Object.entries(members.counts).map(([name, of]) => [name, grouped(of[row])]),
  ];
  const figure = ([name, text]) =>
    html("div", {}, html("dt", {}, name), html("dd", {}, text || "not known"));
  return html("dl", { class: "figures" }, figures.map(figure));
}

function membershipsTable(account, memberships, chosen) {
  const choice = ({ flow }) =>
    flow === chosen ? "shown below" : html("a", { href: accountAddress(account, flow) }, "Show");
  const figure = (name) =>
    moneyColumn(
      name,
      ({ flow, row }) => flow.members.figures[name]?.[row] || null,
      ({ flow }) => flow.currency,
    );
  const columns = [
    {
      ...numberColumn("Ring", ({ flow }) => flow.id),
      look: "",
      cell: ({ flow }) => [ringLink(flow), ` ${flow.typology}`, reviewMarks(flow)],
    },
    textColumn("Role", ({ flow, row }) => flow.members.role[row]),
    ...Object.keys(chosen.members.figures).slice(0, 2).map(figure),
    { heading: "Its payments", cell: choice },
  ];
  const caption = `In ${counted(memberships.length, "ring")}`;
  return table({ key: "memberships", caption, columns, rows: memberships, size: 10 });
}

function sideTable(flow, key, rows, ownEnd) {
  const columns = [...paymentColumns(flow.payments, flow, ownEnd), ...fundingColumns(flow)];
  const caption = `${counted(rows.length, "payment")} ${key}`;
  return table({ key, caption, columns, rows, look: "stacked" });
}

function partIn(flow, row, account) {
  const { source, target } = flow.payments;
  const every = upTo(source.length);
  const got = every.filter((payment) => target[payment] === account);
  const made = every.filter((payment) => source[payment] === account);
  const payments = reachedFrom(flow, got, BACK).concat(reachedFrom(flow, made, ONWARD));
  return [
    figuresOf(flow, row),
    cutNotice(flow),
    flowPicture(flow, { account, payments }),
    balanceChart(flow, row),
    openedPayment(flow),
    sideTable(flow, "in", got, "target"),
    sideTable(flow, "out", made, "source"),
    fundingRule(flow),
  ];
}

/** Its part in the flow `wanted`, or else in its first. */
export function accountView(account, wanted) {
  const { id, owner } = page.accounts;
  const memberships = membershipsOf(account);
  const chosen = memberships.find(({ flow }) => flow === wanted) ?? memberships[0];
  const heading = ["Account ", html("bdi", {}, id[account]), nameOf(account), watchedMark(account)];
  const ownersAccounts = addressOf({ q: owner[account] });
  const ownerFact = owner[account] && [
    "Owner: ",
    html("a", { href: ownersAccounts }, html("bdi", {}, owner[account])),
  ];
  if (!chosen) {
    const why = "This page names the account, and lists none of its current payments.";
    return [viewTitle(heading), facts(ownerFact, why)];
  }
  const { flow, row } = chosen;
  const isRing = page.kind === "rings";
  const whole = isRing ? ringLink(flow) : html("a", { href: addressOf({ q: null }) }, "the trace");
  return [
    viewTitle(heading),
    facts(ownerFact, ["Its part in ", whole, isRing && [`, ${flow.typology}`, reviewMarks(flow)]]),
    memberships.length > 1 && membershipsTable(account, memberships, flow),
    partIn(flow, row, account),
  ];
}
