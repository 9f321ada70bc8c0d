// Payments as a table.

import { accountColumn, moneyColumn, numberColumn, textColumn, timeColumn } from "./columns.js";
import { isCut, upTo } from "./data.js";
import { html } from "./dom.js";
import { counted } from "./format.js";
import { countOnPage } from "./members.js";
import { table } from "./table.js";

function amountColumns({ amount, originalAmount, currency, traced, suspected }) {
  const currencyOf = (row) => currency?.[row];
  const asPaid = (row) => originalAmount[row] ?? amount[row];
  return [
    amount && !originalAmount && moneyColumn("Amount", (row) => amount[row], currencyOf),
    originalAmount && moneyColumn("Converted", (row) => amount[row]),
    originalAmount && moneyColumn("As paid", asPaid, currencyOf),
    traced && moneyColumn("Traced", (row) => traced[row]),
    suspected?.some(Boolean) && moneyColumn("Suspected", (row) => suspected[row] || null),
  ];
}

/** The column `without`, "source" or "target", is left out. */
export function paymentColumns(payments, flow, without) {
  const { time, source, target, paymentId, file, line } = payments;
  return [
    time && timeColumn("Time", (row) => time[row]),
    without !== "source" && accountColumn("From", (row) => source[row], flow),
    without !== "target" && accountColumn("To", (row) => target[row], flow),
    ...amountColumns(payments),
    paymentId && { ...textColumn("Payment id", (row) => paymentId[row]), look: "account" },
    file && textColumn("File", (row) => file[row]),
    line && { ...numberColumn("Line", (row) => line[row], String), largestFirst: false },
  ];
}

export function paymentsTable(flow) {
  const rows = upTo(flow.payments.source.length);
  const caption = countOnPage(rows.length, flow.paymentCount, "payment");
  return table({ key: "payments", caption, columns: paymentColumns(flow.payments, flow), rows });
}

export function cutNotice(flow) {
  if (!isCut(flow)) return null;
  const listed = flow.payments.source.length;
  const which = `${flow.payments.amount ? "largest" : "first"} ${counted(listed, "payment")}`;
  return html(
    "p",
    { class: "note cut" },
    `This page lists only the ${which} and their accounts, and leaves out `,
    `${counted(flow.paymentCount - listed, "payment")}. Totals, the picture and When count all.`,
  );
}
