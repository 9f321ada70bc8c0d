// Sorting many rows. Bare numbers sort several times as fast as anything with a comparer.

function ranksOf(texts) {
  const ranks = new Map([...new Set(texts)].sort().map((text, rank) => [text, rank]));
  return texts.map((text) => ranks.get(text));
}

function firstPlaceOf(number, sorted) {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] < number) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Keys are all numbers or all texts. Rows with equal keys keep their order. */
export function sortedBy(rows, keyOf, sign) {
  const keys = rows.map((row) => keyOf(row));
  const numbers = typeof keys[0] === "string" ? ranksOf(keys) : keys;
  const signed = new Float64Array(numbers).map((number) => sign * number);
  const sorted = signed.slice().sort();
  const equalsPlaced = new Int32Array(rows.length);
  const result = new Array(rows.length);
  for (let at = 0; at < rows.length; at++) {
    const first = firstPlaceOf(signed[at], sorted);
    result[first + equalsPlaced[first]++] = rows[at];
  }
  return result;
}
