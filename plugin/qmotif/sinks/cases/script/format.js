// Numbers, times and searchable text. Amounts read as `money` in report/lines.py writes them.

import { page } from "./data.js";

const WEI = 1e18;
const WEI_FROM = 1e15;
const DAY = 86400;
const LAST_DATE = 1e11;
const PLAIN_LETTERS = { ß: "ss", æ: "ae", œ: "oe", ø: "o", ł: "l", đ: "d", ı: "i", ς: "σ" };

export function grouped(number) {
  return String(number).replace(/\B(?=(\d{3})+(?!\d))/g, ",");
}

export function counted(count, noun) {
  return `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;
}

function toCents(amount) {
  // An exact half goes to the even cent, as in Python.
  const isHalfAboveEven = amount % 0.5 === 0.125;
  return isHalfAboveEven ? amount.toFixed(3).slice(0, -1) : amount.toFixed(2);
}

function figureOf(amount) {
  if (amount >= WEI_FROM * WEI || (amount > 0 && amount < 1 / WEI_FROM)) {
    return amount.toExponential(3).replace(/\.?0+e/, "e");
  }
  if (amount >= WEI_FROM) return `${figureOf(amount / WEI)}e18`;
  if (amount > 0 && amount < 1) {
    const decimals = 3 - Math.floor(Math.log10(amount));
    return amount.toFixed(decimals).replace(/(\.\d\d\d*?)0+$/, "$1");
  }
  return grouped(toCents(amount));
}

export function money(amount, currency) {
  if (amount === null || amount === undefined) return "";
  return currency ? `${figureOf(amount)} ${currency}` : figureOf(amount);
}

export function isDate(time) {
  return page.dated && time < LAST_DATE;
}

/** A time in a day's first second is a date alone: the source gave no clock time. */
export function spelled(time, withClock = true) {
  if (time === null || time === undefined) return "";
  if (!isDate(time)) return String(Number(time.toPrecision(15)));
  const text = new Date(Math.floor(time) * 1000).toISOString();
  const hasClock = withClock && Math.floor(time) % DAY !== 0;
  return hasClock ? `${text.slice(0, 10)} ${text.slice(11, 16)}` : text.slice(0, 10);
}

export function period({ first, last }) {
  const ends = [...new Set([spelled(first), spelled(last)])].join(" to ");
  return ends.includes(":") ? `${ends} UTC` : ends;
}

/** Without capitals and accents, so that "muller" finds "Müller". */
export function folded(text) {
  if (/^[ -~]*$/.test(text)) return text.toLowerCase();
  const bare = text
    .normalize("NFKD")
    .toLowerCase()
    .replace(/[\p{M}\p{Cf}]/gu, "");
  return bare.replace(/[^ -~]/g, (letter) => PLAIN_LETTERS[letter] ?? letter);
}
