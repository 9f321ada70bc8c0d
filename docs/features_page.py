"""The page of features, from the words that the reasons of a score use."""

from docs.reference import table
from qmotif.models import meanings

HEAD = """\
# Features

<!-- Generated from docs/features_page.py by `make generate`. -->

`features` gives each payment, or each account, named columns for a classifier of your own.

```sh
qmotif demo --payments payments.csv
qmotif features payments.csv --past-only -o features.parquet
qmotif features payments.csv --per account -o accounts.csv
```

`qmotif.MotifFeatures` is the same as a scikit-learn transformer, and `--write` stores the columns in Neo4j. The first
column is `id`, or `node`. A payment from an account to itself, or between one owner's accounts, has empty cells.
Without `pastOnly` the last column is `ring`: the rank of its ring in the default list.

Most counts and ratios outside `past_` and `later_` are logarithms, to three digits. A gap is the logarithm of 1 plus
its seconds. Where there is nothing to measure it by, a gap or ratio in `past_` and `later_` is 50.

**With `pastOnly`** there are only `log_amount`, the `past_` columns and the catalogue's. A row is then the same whether
or not later payments are in the input. Amounts are ranked among the earlier ones, and an account is a service once it
has had over 100 partners. Only reading can look ahead: a payment that is reversed later is left out.

## Of the earlier and the later payments

Each of these comes as `past_NAME`, and without `pastOnly` as `later_NAME`."""
SIDES = """\
The next come for four lists: what the payer made and got, and what the payee made and got. So `past_payer_made_new_7d`
counts the new partners that the payer paid in the seven days before. `windows` sets the spans. All but `count` and
`partners` look at the nearest 32 payments of a list."""
ENDS = """\
## Of a payment in the whole period

These are the [ring model](model.md)'s."""
CATALOGUE = """\
## From the catalogue

With `motif`, each motif adds `MOTIF_weight_WINDOW`, the weight of the payment's two accounts, and `MOTIF_payer_WINDOW`
and `MOTIF_payee_WINDOW`, the instances that each anchors. The window `all` has no limit. They honour `method`, so
counting circuits can supply them.

With `pastOnly`, time is cut into spells of each window's length, and a payment gets the counts of the spell before its own.

## Of an account

An account has the columns of [accounts](#at-each-of-its-accounts) above. For `made` and for `got`, it also has the
`total`, the `span`, and the highest (`most`) and the `mean` of some payments' features, as in `got_most_payee_burst`.
Those are -50 if it has no such payment.

## Of links

A link has the features of its two payments at its account (`first_` and `second_`) and at their far ends (`far_`),
those of the account, and these:"""
OF_LINKS = {
    "out": "whether a payment leaves the account",
    "between": "how many of the account's payments apart they are",
    "gap, clock": "the time between them: as a share of the period, and of all payments",
    "gap_in_life, gap_after_quiet, gap_before_quiet": "the gap against the account's life, and the quiet around them",
    "gap_after_wait, gap_before_wait": "the gap against the waits at their far ends",
    "ratio, unlike, size_apart": "the amounts' ratio; its distance from 1; the share of amounts between them",
    "chance": "how likely so busy an account has two payments as near in time and in amount",
    "first_share, second_share": "the share of each that the first carries into the second",
    "same_partner, triangle, squares": "whether the far accounts are one or are partners, and the partners of both",
    "runs_apart, far_lives_apart": "how much their runs differ, and their far accounts' lives",
}


def listed(words, fill=""):
    return table(
        ["feature", "meaning"], [(f"`{name}`", text.format(fill)) for name, text in words.items()]
    )


def features_page():
    windows = {
        f"{name}_WINDOW": f"{text} within the window" for name, text in meanings.OF_WINDOW.items()
    }
    blocks = [
        *(HEAD, listed(meanings.OF_HISTORY, "earlier")),
        *(SIDES, listed(meanings.OF_SIDE | windows, "the list's payments")),
        *(ENDS, listed(meanings.OF_PAYMENT)),
        "### At each of its accounts",
        *(
            "As `payer_NAME` and `payee_NAME`. At the payer they look back, and at the payee ahead.",
            listed(meanings.OF_END),
        ),
        *("As `payer_account_NAME` and `payee_account_NAME`.", listed(meanings.OF_ACCOUNT)),
        "### Of a cluster",
        "As `ring_NAME`, for the cluster that it is in, listed or not. A cluster also has the means of its payments' features. "
        "`ring_rare_NAME` says how few clusters have as much.",
        listed(meanings.OF_RING),
        *(CATALOGUE, listed(OF_LINKS)),
    ]
    return "\n\n".join(blocks) + "\n"
