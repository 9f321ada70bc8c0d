// Links to accounts and rings. Every id on a page is one.

import { addressOf } from "./address.js";
import { page } from "./data.js";
import { badge, html } from "./dom.js";

export function accountAddress(account, flow) {
  return addressOf({ ring: flow?.id, account: page.accounts.id[account] });
}

function idLink(account, flow) {
  const id = html("bdi", {}, page.accounts.id[account]);
  return html("a", { class: "id", href: accountAddress(account, flow) }, id);
}

export function nameOf(account) {
  const name = page.accounts.name[account];
  return name && name !== page.accounts.id[account] && [" ", html("bdi", { class: "name" }, name)];
}

export function watchedMark(account) {
  return page.accounts.watched[account] && badge("watched", "news");
}

export function accountLink(account, flow) {
  return [idLink(account, flow), nameOf(account), watchedMark(account)];
}

export function ringLink(flow) {
  return html("a", { class: "t", href: addressOf({ ring: flow.id }) }, `Ring ${flow.id}`);
}

export function reviewMarks(flow) {
  return [
    flow.status && badge(flow.status),
    flow.news && badge(flow.news, "news"),
    flow.needsReview && badge("needs review", "news"),
  ];
}

/** A sentence of prose.py, in which a number is an account. */
export function prose(parts, flow) {
  return parts.map((part) => (typeof part === "number" ? idLink(part, flow) : part));
}
