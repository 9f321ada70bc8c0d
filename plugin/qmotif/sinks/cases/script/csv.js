// Saving a flow's payments, with the columns and the guards of `--payments` (sinks/files.py).

import { isCut, page } from "./data.js";
import { html } from "./dom.js";
import { isDate } from "./format.js";

const FORMULA = /^'*[-=+@\t\r]/;
const SPLITS = /[",;\t\r\n]|^$/;
const PARTS_OF_A_TRACE = ["traced", "suspected"];

function textCell(text) {
  const safe = FORMULA.test(text) && !/^-\d+$/.test(text) ? `'${text}` : text;
  return SPLITS.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

function decimalCell(number) {
  if (number >= 1e16) return number.toExponential();
  return Number.isInteger(number) ? number.toFixed(1) : String(number);
}

function timeCell(time) {
  if (!isDate(time)) return decimalCell(time);
  const micros = Math.round((time - Math.floor(time)) * 1e6);
  const whole = new Date((Math.floor(time) + Math.floor(micros / 1e6)) * 1000).toISOString();
  const fraction = `.${String(micros % 1e6).padStart(6, "0")}`.replace(/(\.000)?000$/, "");
  return `${whole.slice(0, 19)}${fraction}Z`;
}

function cellsOf(name, values) {
  const write = { time: timeCell, line: String, ring: String }[name];
  return values.map((value) => {
    if (value === null) return "";
    return (write ?? (typeof value === "number" ? decimalCell : textCell))(value);
  });
}

function csvOf(flow) {
  const { source, target, ...details } = flow.payments;
  const { id, name } = page.accounts;
  const isPart = ([heading]) => PARTS_OF_A_TRACE.includes(heading);
  const columns = [
    ["ring", source.map(() => flow.id ?? null)],
    ["source", source.map((account) => id[account])],
    ["target", target.map((account) => id[account])],
    ...Object.entries(details).filter((column) => !isPart(column)),
    ["sourceName", source.map((account) => name[account])],
    ["targetName", target.map((account) => name[account])],
    ...Object.entries(details).filter(isPart),
  ].filter(([, values]) => values.some((value) => value !== null));
  const cells = columns.map((column) => cellsOf(...column));
  const lines = source.map((_, row) => cells.map((column) => column[row]).join());
  return `${columns.map(([heading]) => heading).join()}\n${lines.join("\n")}\n`;
}

export function saveButton(flow, fileName) {
  const click = () => {
    const text = csvOf(flow);
    // Without the byte order mark, Excel garbles accents.
    const mark = /\P{ASCII}/u.test(text) ? "\ufeff" : "";
    const href = URL.createObjectURL(new Blob([mark, text], { type: "text/csv" }));
    html("a", { href, download: fileName }).click();
  };
  const label = `Save the ${isCut(flow) ? "listed " : ""}payments as CSV`;
  return html("button", { type: "button", click }, label);
}
