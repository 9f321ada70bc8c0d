// The picture of a flow. A box leads to its account, or opens as a table of its accounts.

import { addressWith, stateOf } from "./address.js";
import { page, upTo } from "./data.js";
import { classes, html, panel, svg } from "./dom.js";
import { grouped } from "./format.js";
import { accountAddress } from "./links.js";
import { membersTable } from "./members.js";

export const SMALL_SCREEN = matchMedia("screen and (max-width: 800px)");
const LINE_HEIGHT = 14;

function paperInUse() {
  if (page.printing) return "print";
  return SMALL_SCREEN.matches ? "narrow" : "wide";
}

function drawnBox(box, href, marks) {
  const [x, y, width, height] = box.frame;
  const top = y + height / 2 + 4 - (LINE_HEIGHT * (box.lines.length - 1)) / 2;
  const lines = box.lines.map((line, place) =>
    svg("text", { class: !place && "who", x: x + width / 2, y: top + LINE_HEIGHT * place }, line),
  );
  const look = classes("box", box.role, box.size > 1 && "many", box.again && "again", ...marks);
  const frame = svg("rect", { x, y, width, height, rx: 4 });
  const title = svg("title", {}, box.note);
  return svg("a", { class: look, href, "aria-label": box.note }, title, frame, lines);
}

function drawnRibbon({ path, note, loop }, isLit) {
  const arrow = loop && { "stroke-width": loop, "marker-end": "url(#head)" };
  const look = classes(loop && "loop", isLit && "lit");
  return svg("path", { d: path, class: look, ...arrow }, svg("title", {}, note));
}

function keyOf({ boxes, ribbons, priced }, focus) {
  const sample = (look, words) => html("span", {}, html("i", { class: look }), words);
  const roles = [...new Set(boxes.map((box) => box.role))];
  const sentences = [
    `Widths show ${priced ? "amounts" : "numbers of payments"}.`,
    boxes.some((box) => box.inside) && " Payments within a box are left out.",
    ribbons.some((ribbon) => ribbon.loop) && " Grey arrows, within a column, are not to scale.",
    focus && " A lit ribbon carries some money to or from this account, and may carry other money.",
  ];
  return html(
    "p",
    { class: "key" },
    roles.map((role) => sample(role, role === "mixed" ? "mixed roles" : role)),
    boxes.some((box) => box.again) && sample("again", "also stands further left"),
    html("span", {}, sentences, html("span", { class: "screen" }, " Click a box to open it.")),
  );
}

/** Calls `visit` with the box and the account at both ends of each of these payments. */
function visitEnds(flow, picture, payments, visit) {
  for (const payment of payments) {
    const link = picture.links[picture.linkOfPayment[payment]];
    if (!link) continue;
    visit(link[0], flow.payments.source[payment]);
    visit(link[1], flow.payments.target[payment]);
  }
}

/** The address names the paper too, since each has other boxes. */
function openedBox(flow) {
  const [paper, number] = stateOf("box").split(".");
  const picture = flow.pictures[paper];
  const wanted = Number(number);
  const box = picture?.boxes?.[wanted];
  if (!box) return null;
  const isInside = new Uint8Array(page.accounts.id.length);
  visitEnds(flow, picture, upTo(flow.payments.source.length), (at, account) => {
    if (at === wanted) isInside[account] = 1;
  });
  const accounts = flow.members.account;
  const rows = upTo(accounts.length).filter((row) => isInside[accounts[row]]);
  const caption = rows.length < box.size && `This page holds ${grouped(rows.length)} of them`;
  const close = html("a", { href: addressWith({ box: null }) }, "Close");
  return panel(box.note, close, membersTable(flow, { key: "inside", rows, caption, size: 10 }));
}

function lighting(flow, picture, focus) {
  const lit = { links: new Set(), boxes: new Set(), own: new Set() };
  if (!focus) return lit;
  for (const payment of focus.payments) lit.links.add(picture.linkOfPayment[payment]);
  visitEnds(flow, picture, focus.payments, (box, account) => {
    (account === focus.account ? lit.own : lit.boxes).add(box);
  });
  return lit;
}

/** With `focus`, its `account` is marked and the ways of its `payments` are lit. */
export function flowPicture(flow, focus) {
  if (!flow.pictures) return null;
  const paper = paperInUse();
  const picture = flow.pictures[paper];
  const lit = lighting(flow, picture, focus);
  const boxes = picture.boxes.map((box, number) => {
    const name = `${paper}.${number}`;
    const opening = { box: name, "inside.page": null, "inside.find": null, payment: null };
    const href = box.size > 1 ? addressWith(opening) : accountAddress(box.account, flow);
    const isOwn = lit.own.has(number);
    const marks = [(isOwn || lit.boxes.has(number)) && "lit", isOwn && "own"];
    return drawnBox(box, href, [...marks, stateOf("box") === name && "open"]);
  });
  const isLit = (ribbon) => ribbon.links.some((link) => lit.links.has(link));
  const drawing = svg(
    "svg",
    {
      class: classes("flow", paper, focus && "focused"),
      viewBox: `0 0 ${picture.width} ${picture.height}`,
      role: "group",
      "aria-label": "How the money moved, from left to right",
    },
    picture.headings.map(([x, text]) => svg("text", { class: "heading", x, y: 14 }, text)),
    picture.ribbons.map((ribbon) => drawnRibbon(ribbon, isLit(ribbon))),
    boxes,
  );
  return [html("figure", {}, drawing, keyOf(picture, focus)), openedBox(flow)];
}
