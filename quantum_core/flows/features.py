"""The features that each forest of the model reads, and the way in which each may count.

A sign of 1 means that more of it never counts against, and -1 that it never counts for. That keeps
the model sane on schemes that are unlike its lessons. docs/features.md defines each.
"""


def _signed(rising: str = "", falling: str = "", free: str = "", *prefixes: str) -> dict[str, int]:
    signs = {1: rising, -1: falling, 0: free}
    return {
        prefix + name: sign
        for prefix in prefixes or [""]
        for sign, names in signs.items()
        for name in names.split()
    }


OF_LINKS = (
    _signed(
        "first_share second_share",
        "between gap clock gap_in_life gap_after_quiet gap_before_quiet gap_after_wait "
        "gap_before_wait unlike size_apart chance runs_apart far_lives_apart account_life",
        "ratio same_partner triangle squares",
    )
    | _signed("", "", "got made busyness partners balance turnover variety routine", "account_")
    | _signed("", "", "outside network", "account_")
    | _signed(
        "pass twin burst alike carried depth run far_pass far_depth far_run",
        "pair_span",
        "out size standout wait pair_count pair_uneven pair_off_beat pair_unusual pair_variety far_twin "
        "far_burst far_busyness far_life far_turnover far_outside",
        *("first_", "second_"),
    )
)

OF_BRIDGES = _signed(
    "mean_weight best_weight support forward backward shared larger_payments",
    "apart apart_in_span shared_life",
    "links ratio shared_busyness shared_payments unlike_depth unlike_standout unlike_pace "
    "unlike_variety unlike_pair_count smaller_payments smaller_shared smaller_own_share "
    "smaller_services",
) | _signed(
    "pass twin burst standout depth run size passing",
    "pair_span",
    "span circle_share",
    "larger_",
    "smaller_",
)

PARTS = {
    "passes": _signed(
        "pass carried depth run passing passing_share rare_pass rare_depth rare_run rare_passing"
    ),
    "fans": _signed(
        "twin burst alike rare_twin rare_burst rare_alike rare_accounts", "", "fan_in fan_out"
    ),
    "repeats": _signed("repeats pair_variety", "pair_span pair_routine", "pair_uneven"),
    "loops": _signed("loops circle circle_share rare_loops rare_circle", "", "density"),
    "amounts": _signed("size standout pair_unusual rare_size", "", "variety"),
    "focus": _signed("ties", "pace leaks", "span own_share services"),
    "chance": _signed("", "common_pass common_twin"),
}
"""The features of a ring, under the part of its `breakdown` that they add to."""
OF_RINGS = {name: sign for part in PARTS.values() for name, sign in part.items()}

LEARNED = {
    "links": _signed("first_learned second_learned least_learned"),
    "bridges": _signed("larger_learned smaller_learned"),
    "rings": _signed("learned"),
}
"""By forest: what a model that was taught on the user's labels reads as well."""
