// The small charts of a flow.

import { html, svg } from "./dom.js";
import { counted, money, spelled } from "./format.js";

const LOWEST_BAR = 3; // So that a tiny payment still shows.
const FEWEST_BARS = 12; // So that one day's bar does not fill the chart.

/** `shapes` fill a square of 100, which is stretched. `marks` stand below, from left to right. */
export function chart({ look, heading, remark, shapes, marks }) {
  const frame = { viewBox: "0 0 100 100", preserveAspectRatio: "none", role: "img" };
  const ends = [...new Set(marks)].map((mark) => html("span", {}, mark));
  return html(
    "div",
    { class: `chart ${look}` },
    html("h2", {}, heading, " ", html("small", {}, remark)),
    svg("svg", { ...frame, "aria-label": `${heading}. ${remark}` }, shapes),
    html("p", { class: "marks" }, ends),
  );
}

export function whenChart({ timeline, currency, payments }) {
  if (!timeline) return null;
  const { start, width, length, counts, sums } = timeline;
  const heights = sums?.some(Boolean) ? sums : counts;
  const highest = Math.max(...heights);
  const pitch = 100 / counts.length;
  const thickness = 0.85 * Math.min(pitch, 100 / FEWEST_BARS);
  const shapes = counts.map((count, at) => {
    const height = Math.max(LOWEST_BAR, (100 * heights[at]) / highest);
    const x = pitch * at + (pitch - thickness) / 2;
    const sum = sums ? `, ${money(sums[at], currency)}` : "";
    const note = `${spelled(start + at * width)}: ${counted(count, "payment")}${sum}`;
    const place = { x, y: 100 - height, width: thickness, height };
    return count && svg("rect", place, svg("title", {}, note));
  });
  const what = payments.traced ? "traced money" : "payments";
  const top = heights === sums ? money(highest, currency) : counted(highest, "payment");
  const remark = `A bar sums the ${what} of ${length}. The highest is ${top}.`;
  const marks = [spelled(timeline.first), spelled(timeline.last)];
  return chart({ look: "when", heading: "When", remark, shapes, marks });
}

/** A small table that is read whole. Each row is a list of cells, and its last is a figure. */
export function summaryTable(look, caption, rows) {
  const cell = (content, place, cells) =>
    html("td", { class: place === cells.length - 1 && "n" }, content);
  const lines = rows.filter(Boolean).map((cells) => html("tr", {}, cells.map(cell)));
  return html("table", { class: look }, html("caption", {}, caption), html("tbody", {}, lines));
}

/** `left` and `width` are shares of the cell. */
export function bar(left, width, look) {
  const style = `margin-left: ${100 * left}%; width: ${100 * width}%`;
  return html("i", { class: `bar ${look}`, style });
}
