// The view of a trace: what became of all the money, and the flow.

import { bar, summaryTable, whenChart } from "./charts.js";
import { accountColumn, moneyColumn, numberColumn, textColumn } from "./columns.js";
import { saveButton } from "./csv.js";
import { upTo } from "./data.js";
import { facts, html, viewTitle } from "./dom.js";
import { counted, money, period } from "./format.js";
import { prose } from "./links.js";
import { membersTable } from "./members.js";
import { cutNotice, paymentsTable } from "./payments.js";
import { flowPicture } from "./picture.js";
import { table } from "./table.js";

const LIST_ROWS = 5;

function fatesTable({ fates, total, currency }) {
  let before = 0;
  const rows = fates.map(({ kind, words, amount, share }) => {
    const drawn = bar(before / total, amount / total, kind);
    before += amount;
    return [words, drawn, money(amount, currency), share];
  });
  const sum = ["All traced money", "", money(total, currency), "100%"];
  return summaryTable("fates totalled", "All of the money", [...rows, sum]);
}

function servicesTable(flow) {
  const columns = [
    accountColumn("Service", ([account]) => account, flow),
    textColumn("Why money stops", ([, , why]) => why),
    moneyColumn("Amount", ([, amount]) => amount),
  ];
  const rows = flow.services;
  return (
    rows.length && table({ key: "services", caption: "Services", columns, rows, size: LIST_ROWS })
  );
}

/** The accounts that have some of this figure, the largest first. No service is among them. */
function leadersTable(flow, key, caption, figure) {
  const { account, role, figures, counts } = flow.members;
  const amounts = figures[figure] ?? [];
  const rows = upTo(amounts.length).filter((row) => amounts[row] && role[row] !== "service");
  rows.sort((a, b) => amounts[b] - amounts[a]);
  const columns = [
    accountColumn("Account", (row) => account[row], flow),
    numberColumn("Hops", (row) => counts.Hops[row]),
    moneyColumn(figure, (row) => amounts[row]),
  ];
  return rows.length && table({ key, caption, columns, rows, size: LIST_ROWS });
}

function namedTable(flow) {
  const columns = [accountColumn("Account", (account) => account, flow)];
  const caption = counted(flow.named.length, "named account");
  return table({ key: "named", caption, columns, rows: flow.named, size: LIST_ROWS });
}

export function traceView(flow) {
  const headline = html("p", { class: "reason" }, prose(flow.headline, flow));
  if (!flow.total) return [viewTitle(flow.question), headline];
  const holders = flow.backward ? ["Where it began", "Began here"] : ["Who holds it", "Kept"];
  const remarks = flow.remarks.map((remark) => html("li", {}, prose(remark, flow)));
  return [
    viewTitle(flow.question, saveButton(flow, "traced-payments.csv")),
    flow.timeline && facts(period(flow.timeline)),
    headline,
    cutNotice(flow),
    fatesTable(flow),
    html("ul", { class: "remarks" }, remarks),
    flowPicture(flow),
    facts(
      "The picture shows the traced part of each payment. An account's step counts the longest " +
        "way to it, and its hops the fewest payments from a named account.",
    ),
    html(
      "div",
      { class: "halves" },
      servicesTable(flow),
      leadersTable(flow, "holders", ...holders),
      leadersTable(flow, "letgo", "Where it was let go", "Let go"),
      leadersTable(flow, "unseen", "Where it is lost from sight", "Unseen"),
      flow.named.length > 1 && namedTable(flow),
      whenChart(flow),
    ),
    membersTable(flow),
    paymentsTable(flow),
  ];
}
