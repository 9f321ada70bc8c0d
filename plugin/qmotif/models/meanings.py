"""What each feature means, in words. The reasons of a score and docs/features.md are made of these."""

import re

OF_END = {
    "pass": "how closely a payment the other way matches it in time and amount",
    "twin": "how closely a payment the same way, with another partner, matches it",
    "burst": "how tightly it is bunched with other payments the same way",
    "alike": "the number of like amounts with other partners",
    "standout": "its amount against the account's others",
    "quiet_before": "the quiet time before it",
    "quiet_after": "the quiet time after it",
    "carried": "the share of it that is passed on",
    "wait": "how long the money that is passed on waits",
    "depth": "the number of hops over which its money is passed on",
    "run": "the evidence in the run of close passes that it is part of",
    "tie": "the weight of its best link",
}
OF_ACCOUNT = {
    "got": "the number of payments in",
    "made": "the number of payments out",
    "busyness": "the number of payments against a typical account's",
    "partners": "the number of partners that are no services",
    "life": "the time from the first payment to the last",
    "balance": "the money paid against the money received",
    "turnover": "the share of the money that is passed on",
    "variety": "the spread of the amounts",
    "routine": "the share of routine payments",
    "service": "being a service",
    "outside": "being seen only in part",
    "network": "the size of the network, if that is small",
}
OF_PAYMENT = {
    "log_amount": "its amount",
    "size": "its amount's rank in the network",
    "pair_count": "the number of its pair's payments",
    "pair_span": "the share of the period over which its pair pays",
    "pair_uneven": "how unevenly its pair pays",
    "pair_off_beat": "its distance from its pair's nearest other payment",
    "pair_unusual": "its amount against its pair's others",
    "pair_variety": "the spread of its pair's amounts",
    "pair_routine": "being routine business",
}
OF_RING = {
    "surprise": "the score",
    "payments": "the number of payments",
    "accounts": "the number of accounts",
    "repeats": "the payments for each pair",
    "rounds": "how often a typical pair pays",
    "loops": "the number of loops",
    "density": "the pairs for each account",
    "circle": "the size of the largest cycle",
    "circle_share": "the share of accounts in the largest cycle",
    "passing": "the number of accounts that pass money on",
    "passing_share": "the share of accounts that pass money on",
    "fan_in": "the widest fan-in",
    "fan_out": "the widest fan-out",
    "own_share": "the share of the accounts' payments that lie inside",
    "services": "the share of members that are services",
    "variety": "the spread of the amounts",
    "span": "the share of the period taken",
    "pace": "the time for each payment",
    "ties": "the mean weight of the links inside",
    "common_pass": "how common close passes are in the whole network",
    "common_twin": "how common close twins are in the whole network",
    "leaks": "the mean weight of the links that leave",
}
OF_HISTORY = {
    "size": "its amount's rank among the {} payments",
    "pair_count": "the number of its pair's {} payments",
    "pair_gap": "the time to its pair's nearest {} payment",
    "pair_ratio": "its amount against its pair's nearest {} one",
    "pair_beat": "its pair's nearest {} gap against the next",
    "depth": "the number of {} hops with a like amount",
    "funder_fan": "the width of the fan one {} hop away",
    "cycle": "the length of the cycle that it forms with {} payments",
    "squares": "the number of {} paths that split and meet again with its own",
}
OF_SIDE = {
    "count": "the number of {}",
    "partners": "the number of partners in {}",
    "gap": "the time to the nearest of {}",
    "new_gap": "the time to the nearest new partner in {}",
    "new_share": "the share of new partners in {}",
    "standout": "its amount against {}",
    "unlike": "how far its amount is from the likest of {}",
    "unlike_gap": "the time to the likest amount in {}",
}
OF_WINDOW = {
    "count": "the number of {}",
    "new": "the number of new partners in {}",
    "alike": "the number of like amounts in {}",
    "sum": "the sum, against its amount, of {}",
}
OF_TOTALS = {
    "total": "the sum of {}",
    "span": "the time from the mean to the last of {}",
}
_PARTNERS = "the other account's number of payments"
_WAYS = {"made": "out", "got": "in"}
_TIMES = {"past": "earlier", "later": "later"}


def meaning(name: str) -> str:
    """Of a feature of a payment or of an account, such as `past_payer_made_new_7d`."""
    if name in OF_PAYMENT or name in OF_ACCOUNT:
        return (OF_PAYMENT | OF_ACCOUNT)[name]
    if match := re.fullmatch(r"(past|later)_(payer|payee)_(made|got)_(.*)", name):
        when, who, way, rest = match.groups()
        payments = f"the {who}'s {_TIMES[when]} payments {_WAYS[way]}"
        if rest in OF_SIDE:
            return OF_SIDE[rest].format(payments)
        kind, _, window = rest.partition("_")
        return f"{OF_WINDOW[kind].format(payments)} within {window}"
    head, _, rest = name.partition("_")
    if head in _TIMES and rest in OF_HISTORY:
        return OF_HISTORY[rest].format(_TIMES[head])
    if head in ("payer", "payee"):
        return f"at the {head}, {OF_END.get(rest) or OF_ACCOUNT[rest.removeprefix('account_')]}"
    if head == "ring":
        own = rest.removeprefix("rare_")
        text = OF_RING.get(own) or f"on average, {(OF_END | OF_PAYMENT)[own]}"
        return f"in its cluster, {text}" + (", against other clusters" if own != rest else "")
    if head in _WAYS:
        payments, (kind, _, own) = f"its payments {_WAYS[head]}", rest.partition("_")
        if rest in OF_TOTALS:
            return OF_TOTALS[rest].format(payments)
        text = _PARTNERS if own == "partner_payments" else meaning(own)
        return f"{'at most' if kind == 'most' else 'on average'} over {payments}, {text}"
    motif, kind, window = name.rsplit("_", 2)
    what = "its pair's weight" if kind == "weight" else f"the {kind}'s number of instances"
    return f"{what} by the motif {motif}" + ("" if window == "all" else f" within {window}")
