// What funded a payment and what it funded, from the flow's passes.

export const BACK = { near: "funded", far: "funder", end: "source" };
export const ONWARD = { near: "funder", far: "funded", end: "target" };

/** A chain of passes for each payment: its first, and then each one's next, or -1. */
function chains(flow, { near }) {
  flow.chains ??= {};
  if (!flow.chains[near]) {
    const payments = flow.passes[near];
    const first = new Int32Array(flow.payments.source.length).fill(-1);
    const next = new Int32Array(payments.length);
    for (let pass = payments.length - 1; pass >= 0; pass--) {
      next[pass] = first[payments[pass]];
      first[payments[pass]] = pass;
    }
    flow.chains[near] = { first, next };
  }
  return flow.chains[near];
}

/** The payments next to this one, each with the amount carried, the largest first. */
export function passesAt(flow, payment, way) {
  const { first, next } = chains(flow, way);
  const carried = new Map();
  for (let pass = first[payment]; pass >= 0; pass = next[pass]) {
    const other = flow.passes[way.far][pass];
    carried.set(other, (carried.get(other) ?? 0) + flow.passes.carried[pass]);
  }
  const passes = [...carried].map(([other, amount]) => ({ payment: other, amount }));
  return passes.sort((a, b) => b.amount - a.amount);
}

/** These payments, and all that passes lead to from them. */
export function reachedFrom(flow, payments, way) {
  const { first, next } = chains(flow, way);
  const far = flow.passes[way.far];
  const isReached = new Uint8Array(first.length);
  const reached = [...payments];
  for (const payment of payments) isReached[payment] = 1;
  for (const payment of reached) {
    for (let pass = first[payment]; pass >= 0; pass = next[pass]) {
      if (!isReached[far[pass]]) reached.push(far[pass]);
      isReached[far[pass]] = 1;
    }
  }
  return reached;
}
