// Finding accounts by id, name or owner.

import { page, upTo } from "./data.js";
import { folded } from "./format.js";

let searchTexts;

export function searchTextOf(account) {
  const { id, name, owner } = page.accounts;
  searchTexts ??= id.map((text, at) => folded([text, name[at], owner[at]].join(" ")));
  return searchTexts[account];
}

/** An id finds its account alone. Only other text is looked for inside ids, names and owners. */
export function accountsMatching(typed) {
  const ids = page.accounts.id;
  const every = upTo(ids.length);
  const wanted = typed.trim();
  const lower = wanted.toLowerCase();
  const tests = [(id) => id === typed, (id) => id === wanted, (id) => id.toLowerCase() === lower];
  for (const isIt of tests) {
    const found = every.filter((account) => isIt(ids[account]));
    if (found.length) return { found, isExact: true };
  }
  const part = folded(wanted);
  return { found: every.filter((account) => searchTextOf(account).includes(part)), isExact: false };
}
