// A flow's accounts as a table.

import { accountColumn, moneyColumn, numberColumn, textColumn } from "./columns.js";
import { page, upTo } from "./data.js";
import { counted, grouped } from "./format.js";
import { table } from "./table.js";

export function countOnPage(listed, all, noun) {
  return listed < all ? `${grouped(listed)} of ${counted(all, noun)}` : counted(all, noun);
}

export function membersTable(flow, description = {}) {
  const { account, role, payments, figures, counts } = flow.members;
  const ownerOf = (row) => page.accounts.owner[account[row]];
  const every = upTo(account.length);
  const columns = [
    accountColumn("Account", (row) => account[row], flow),
    every.some(ownerOf) && textColumn("Owner", ownerOf),
    textColumn("Role", (row) => role[row]),
    ...Object.entries(figures).map(([name, of]) => moneyColumn(name, (row) => of[row] || null)),
    numberColumn("Payments here", (row) => payments[row]),
    ...Object.entries(counts).map(([name, of]) => numberColumn(name, (row) => of[row])),
  ];
  const caption = countOnPage(account.length, flow.accountCount, "account");
  return table({ key: "members", caption, columns, rows: every, ...description });
}
