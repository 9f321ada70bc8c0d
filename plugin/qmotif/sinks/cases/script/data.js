// The page's data, as packing.py wrote it. A flow is a ring or a trace.

export const page = { printing: false };

function expanded(value) {
  if (value === null || typeof value !== "object") return value;
  if (Array.isArray(value)) return typeof value[0] === "object" ? value.map(expanded) : value;
  if (value.differences) {
    const sums = value.differences;
    for (let place = 1; place < sums.length; place++) sums[place] += sums[place - 1];
    return sums;
  }
  for (const key of Object.keys(value)) value[key] = expanded(value[key]);
  return value;
}

async function unpacked(text) {
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length);
  for (let place = 0; place < bytes.length; place++) bytes[place] = letters.charCodeAt(place);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return expanded(await new Response(stream).json());
}

export async function load() {
  Object.assign(page, await unpacked(document.getElementById("data").textContent));
  page.accounts.id = JSON.parse(document.getElementById("ids").textContent);
}

export function upTo(count) {
  const numbers = new Array(count);
  for (let number = 0; number < count; number++) numbers[number] = number;
  return numbers;
}

/** Each flow that has the account, with the account's row among its members. */
export function membershipsOf(account) {
  return page.flows
    .map((flow) => ({ flow, row: flow.members.account.indexOf(account) }))
    .filter(({ row }) => row >= 0);
}

/** The money that is followed: all of a payment, or its traced part. */
export function movedBy(flow) {
  return flow.payments.traced ?? flow.payments.amount;
}

export function isCut(flow) {
  return flow.payments.source.length < flow.paymentCount;
}
