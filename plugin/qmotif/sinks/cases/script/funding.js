// Beside each of an account's payments: what funded it, and what it funded.

import { addressWith, stateOf } from "./address.js";
import { CRUMB } from "./balance.js";
import { moneyColumn } from "./columns.js";
import { isCut, movedBy } from "./data.js";
import { html, panel } from "./dom.js";
import { counted, money, spelled } from "./format.js";
import { accountLink } from "./links.js";
import { BACK, ONWARD, passesAt } from "./passes.js";
import { paymentColumns } from "./payments.js";
import { table } from "./table.js";

const PASSES_IN_A_CELL = 3;
const SIDES = [
  { way: BACK, key: "funders", heading: "Funded by", word: "from", rest: "of other money" },
  { way: ONWARD, key: "funded", heading: "It funded", word: "to", rest: "not passed on here" },
];
const ORDER_IN_WORDS = {
  auto: "a sum that goes on in one like payment is matched first, and then the newest money",
  fifo: "the oldest money is spent first",
  lifo: "the newest money is spent first",
};

const sumOf = (passes) => passes.reduce((sum, pass) => sum + pass.amount, 0);

function isWithinOneOwner({ members, payments }, payment) {
  const holderOf = (account) => members.holder[members.account.indexOf(account)];
  return holderOf(payments.source[payment]) === holderOf(payments.target[payment]);
}

function passLine(flow, { payment, amount }, { way, word }) {
  const { time } = flow.payments;
  return [
    movedBy(flow) && `${money(amount)} `,
    `${word} `,
    accountLink(flow.payments[way.end][payment], flow),
    time && [" ", html("small", { class: "t" }, spelled(time[payment]))],
  ];
}

/** Its lines sum to the payment. */
function passesCell(flow, payment, side) {
  const passes = passesAt(flow, payment, side.way);
  if (!passes.length && isWithinOneOwner(flow, payment)) return "within one owner's accounts";
  const lines = passes.slice(0, PASSES_IN_A_CELL).map((pass) => passLine(flow, pass, side));
  const more = passes.slice(PASSES_IN_A_CELL);
  const moved = movedBy(flow)?.[payment];
  if (more.length) {
    const pages = Object.fromEntries(SIDES.map(({ key }) => [`${key}.page`, null]));
    const href = addressWith({ payment: payment + 1, box: null, ...pages });
    const link = html("a", { href }, counted(more.length, "more payment"));
    lines.push([moved && `${money(sumOf(more))} in `, link]);
  }
  const rest = moved - sumOf(passes);
  if (rest > CRUMB * moved) {
    const words = isCut(flow) ? `${side.rest}, or left out` : side.rest;
    lines.push(html("span", { class: "soft" }, `${money(rest)} ${words}`));
  }
  return lines.map((line) => html("div", {}, line));
}

export function fundingColumns(flow) {
  return SIDES.map((side) => ({
    heading: side.heading,
    look: "passes",
    cell: (payment) => passesCell(flow, payment, side),
  }));
}

export function fundingRule(flow) {
  const among = flow.payments.traced ? "the traced parts of the payments" : "this ring's payments";
  const rule = `What funded what is inferred among ${among}: ${ORDER_IN_WORDS[flow.order]}.`;
  return html("p", { class: "facts" }, rule);
}

function passesTable(flow, payment, { way, key, heading }) {
  const carried = new Map(passesAt(flow, payment, way).map((pass) => [pass.payment, pass.amount]));
  const columns = paymentColumns(flow.payments, flow);
  if (movedBy(flow)) columns.push(moneyColumn("Carried", (row) => carried.get(row)));
  return table({ key, caption: heading, columns, rows: [...carried.keys()], size: 10 });
}

/** All passes of the payment that the address names. */
export function openedPayment(flow) {
  const payment = Number(stateOf("payment")) - 1;
  const { source, target, amount, time } = flow.payments;
  if (source[payment] === undefined) return null;
  const heading = [
    amount ? `${money(amount[payment])} from ` : "The payment from ",
    accountLink(source[payment], flow),
    " to ",
    accountLink(target[payment], flow),
    time && `, ${spelled(time[payment])}`,
  ];
  const close = html("a", { href: addressWith({ payment: null }) }, "Close");
  return panel(
    heading,
    close,
    SIDES.map((side) => passesTable(flow, payment, side)),
  );
}
