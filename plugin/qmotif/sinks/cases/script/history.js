// A stored ring's alerts and verdicts.

import { moneyColumn, numberColumn, textColumn } from "./columns.js";
import { upTo } from "./data.js";
import { facts, html } from "./dom.js";
import { prose } from "./links.js";
import { countOnPage } from "./members.js";
import { paymentColumns } from "./payments.js";
import { table } from "./table.js";

export function historyTable({ history }) {
  if (!history?.length) return null;
  const noteOf = (event) => event.note ?? "";
  const columns = [
    { ...textColumn("When, UTC", (event) => event.at), look: "t" },
    textColumn("What", (event) => event.what),
    textColumn("By", (event) => event.by),
    numberColumn("Revision", (event) => event.revision),
    numberColumn("Accounts", (event) => event.accounts),
    numberColumn("Payments", (event) => event.payments),
    moneyColumn(
      "Amount",
      (event) => event.amount,
      (event) => event.currency,
    ),
    { ...textColumn("Note", noteOf), look: "written" },
  ];
  const alerts = history.filter((event) => event.alert);
  return [
    table({ key: "history", caption: "History", columns, rows: history, look: "history" }),
    alerts.map((event) => facts(`Revision ${event.revision} was raised by ${event.alert}.`)),
  ];
}

function coverOf(flow, event, number) {
  const verdict = `The verdict of ${event.at} on revision ${event.revision} covered`;
  if (event.coversAll) return facts(`${verdict} the payments above.`);
  if (!event.covered) return null;
  const rows = upTo(event.covered.source.length);
  const columns = paymentColumns(event.covered, flow);
  const caption = countOnPage(rows.length, event.payments, "payment");
  return html(
    "section",
    {},
    html("h2", {}, `${verdict} the ring as it then was`),
    html("p", { class: "reason" }, prose(event.reason, flow)),
    table({ key: `verdict${number}`, caption, columns, rows, size: 10 }),
  );
}

export function verdictCovers(flow) {
  return flow.history?.map((event, place) => coverOf(flow, event, place + 1));
}
