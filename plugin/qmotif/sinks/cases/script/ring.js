// The view of one ring, which prints as a case to file.

import { addressOf, stateOf } from "./address.js";
import { bar, summaryTable, whenChart } from "./charts.js";
import { saveButton } from "./csv.js";
import { page } from "./data.js";
import { facts, html, viewTitle } from "./dom.js";
import { counted, money, period } from "./format.js";
import { historyTable, verdictCovers } from "./history.js";
import { accountLink, prose, reviewMarks } from "./links.js";
import { membersTable } from "./members.js";
import { cutNotice, paymentsTable } from "./payments.js";
import { flowPicture } from "./picture.js";

const EVIDENCE = {
  passes: "How money is passed on",
  fans: "How payments bunch at one account",
  repeats: "How its pairs pay",
  loops: "How its accounts are linked",
  amounts: "The size of its sums",
  focus: "Its pace, and how closed it is",
  threshold: "Sums just under the threshold",
  watch: "The watch-list",
  learned: "Likeness to your own cases",
  chance: "The starting odds of any cluster",
};

function sharesTable(flow, caption, shares) {
  if (!shares) return null;
  const row = (who, amount) => amount && [who, money(amount, flow.currency)];
  return summaryTable("shares", caption, [
    ...shares.main.map(([account, amount]) => row(accountLink(account, flow), amount)),
    row(counted(shares.otherCount, "other account"), shares.others),
    row("Accounts that are seen only in part", shares.outside),
  ]);
}

function breakdownTable({ breakdown, surprise }) {
  const parts = Object.entries(breakdown).sort((a, b) => b[1] - a[1]);
  if (!parts.length) return null;
  const lowest = Math.min(0, parts.at(-1)[1]);
  const span = Math.max(0, parts[0][1]) - lowest || 1;
  const rows = parts.map(([kind, value]) => [
    EVIDENCE[kind] ?? kind,
    bar((Math.min(0, value) - lowest) / span, Math.abs(value) / span, value < 0 ? "against" : ""),
    `${value < 0 ? "" : "+"}${value.toFixed(2)}`,
  ]);
  const remark = html("small", {}, "+1 is ten times the odds for a ring.");
  const total = ["Surprise", "", surprise.toFixed(2)];
  return summaryTable("breakdown totalled", ["Why it stands out ", remark], [...rows, total]);
}

export function ringView(flow) {
  const origin = stateOf("q").trim() ? "search" : page.flows.length > 1 && "list";
  const back = origin && html("a", { href: addressOf({}) }, `Back to the ${origin}`);
  const heading = [`Ring ${flow.id}: ${flow.typology}`, reviewMarks(flow)];
  return [
    viewTitle(heading, back, saveButton(flow, `ring-${flow.id}-payments.csv`)),
    facts(
      `Rank ${flow.rank}`,
      counted(flow.accountCount, "account"),
      counted(flow.paymentCount, "payment"),
      flow.amount !== null && `${money(flow.amount, flow.currency)} put in`,
      flow.timeline && period(flow.timeline),
      `expected ${flow.odds}`,
      flow.revision && `revision ${flow.revision}`,
    ),
    html("p", { class: "reason" }, prose(flow.reason, flow)),
    flow.note && html("p", { class: "note" }, html("b", {}, "Note: "), html("bdi", {}, flow.note)),
    flow.standing?.length && facts(flow.standing.join(" ")),
    cutNotice(flow),
    historyTable(flow),
    flowPicture(flow),
    html(
      "div",
      { class: "halves" },
      sharesTable(flow, "Who put money in", flow.sources),
      sharesTable(flow, "Where it ended", flow.ends),
      whenChart(flow),
      breakdownTable(flow),
    ),
    membersTable(flow),
    paymentsTable(flow),
    verdictCovers(flow),
  ];
}
