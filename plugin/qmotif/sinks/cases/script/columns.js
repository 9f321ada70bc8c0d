// The kinds of column. For a row, each gives its `cell`, its `key` to sort by and its folded `text`.

import { page } from "./data.js";
import { html } from "./dom.js";
import { folded, grouped, money, spelled } from "./format.js";
import { accountLink } from "./links.js";
import { searchTextOf } from "./search.js";

export function textColumn(heading, textOf) {
  const text = (row) => folded(textOf(row) ?? "");
  return { heading, cell: (row) => html("bdi", {}, textOf(row)), key: text, text };
}

export function numberColumn(heading, numberOf, show = grouped) {
  const cell = (row) => (numberOf(row) === null ? "" : show(numberOf(row), row));
  const text = (row) => cell(row).toLowerCase();
  const key = (row) => numberOf(row) ?? -Infinity;
  return { heading, look: "n", largestFirst: true, cell, key, text };
}

export function moneyColumn(heading, amountOf, currencyOf = () => null) {
  return numberColumn(heading, amountOf, (amount, row) => money(amount, currencyOf(row)));
}

export function timeColumn(heading, timeOf, withClock = true) {
  return { ...numberColumn(heading, timeOf, (time) => spelled(time, withClock)), look: "t" };
}

export function accountColumn(heading, accountOf, flow) {
  return {
    heading,
    look: "account",
    cell: (row) => accountLink(accountOf(row), flow),
    key: (row) => page.accounts.place[accountOf(row)],
    text: (row) => searchTextOf(accountOf(row)),
  };
}

/** A column that a small screen does without. */
export function minor(column) {
  return { ...column, look: `${column.look ?? ""} minor` };
}
