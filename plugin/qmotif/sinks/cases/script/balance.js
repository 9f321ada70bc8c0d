// How much of a flow's money an account held over time.

import { chart } from "./charts.js";
import { movedBy, upTo } from "./data.js";
import { html, svg } from "./dom.js";
import { money, spelled } from "./format.js";

export const CRUMB = 1e-9; // A smaller share of an amount is an error of rounding.
const CHART_STEPS = 400; // About one a pixel.

/** What the accounts got and paid at each time. What they pay one another is neither. */
function momentsOf(flow, accounts) {
  const { source, target, time } = flow.payments;
  const moved = movedBy(flow);
  const moments = [];
  for (let payment = 0; payment < source.length; payment++) {
    const [pays, gets] = [accounts.has(source[payment]), accounts.has(target[payment])];
    if (pays === gets) continue;
    if (moments.at(-1)?.time !== time[payment])
      moments.push({ time: time[payment], got: 0, paid: 0 });
    moments.at(-1)[pays ? "paid" : "got"] += moved[payment];
  }
  return moments;
}

/**
 * What is paid beyond the balance is the account's own. At one time money arrives before it
 * leaves, except for up to `paidFirst`: someone must begin a circle of payments.
 */
function balancesOf(moments, paidFirst) {
  let [net, own, turnover] = [0, 0, 0];
  const balances = moments.map(({ got, paid }) => {
    own = Math.max(own, Math.min(paidFirst, paid - net), paid - got - net);
    net += got - paid;
    turnover += got;
    return net + own > CRUMB * turnover ? net + own : 0;
  });
  return { balances, own };
}

function stepLine(moments, balances, highest, { first, last }) {
  const steps = new Map();
  moments.forEach(({ time }, at) => {
    const step = Math.round((CHART_STEPS * (time - first)) / (last - first || 1));
    const peak = Math.max(steps.get(step)?.peak ?? 0, balances[at]);
    steps.set(step, { peak, end: balances[at] });
  });
  const y = (amount) => 100 - (96 * amount) / (highest || 1);
  const x = (step) => 1 + (96 * step) / CHART_STEPS;
  const strokes = [...steps].map(([step, { peak, end }]) => `H${x(step)}V${y(peak)}V${y(end)}`);
  return svg("path", { d: `M0 100${strokes.join("")}H100V100` });
}

function whyNoBalance({ members }, row) {
  if (members.leftOut[row]) return "Some of its payments are left out, so no balance is drawn.";
  return (
    members.role[row] === "external" && "It is seen only in part, so its balance is not known."
  );
}

export function balanceChart(flow, row) {
  const { account, holder, role, figures } = flow.members;
  if (!flow.payments.time || !movedBy(flow)) return null;
  const why = whyNoBalance(flow, row);
  if (why) return html("p", { class: "facts" }, why);

  const sharing = upTo(account.length).filter((other) => holder[other] === holder[row]);
  const moments = momentsOf(flow, new Set(sharing.map((other) => account[other])));
  if (role[row] === "service") for (const moment of moments) moment.paid = 0;
  const putIn = sharing.reduce((sum, other) => sum + (figures["Put in"]?.[other] ?? 0), 0);
  const plain = balancesOf(moments, 0);
  const beginsCircle = sharing.length === 1 && plain.own < putIn * (1 - CRUMB);
  const { balances } = beginsCircle ? balancesOf(moments, putIn) : plain;

  const highest = balances.reduce((a, b) => Math.max(a, b), 0);
  const [most, end] = [highest, balances.at(-1) ?? 0].map((sum) => money(sum, flow.currency));
  const letGo = figures["Let go"]?.[row];
  const remark = [
    `At most ${most}, and ${end} at the end. Payments of one time are netted.`,
    letGo ? `This ignores the ${money(letGo, flow.currency)} in payments that were let go.` : "",
  ].join(" ");
  const whose = sharing.length > 1 ? ` by its owner's ${sharing.length} accounts` : "";
  return chart({
    look: "balance",
    heading: `${flow.payments.traced ? "Traced" : "Ring"} money held${whose}`,
    remark,
    shapes: stepLine(moments, balances, highest, flow.timeline),
    marks: [spelled(flow.timeline.first), spelled(flow.timeline.last)],
  });
}
