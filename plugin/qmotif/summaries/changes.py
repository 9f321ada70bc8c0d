"""What is news about the rings, in words."""

from collections.abc import Iterator

from qmotif.report import RingsReport

_IDS_SHOWN = 8


def on_changes(report: RingsReport) -> Iterator[str]:
    """Says nothing if no earlier run is stored."""
    others = {
        "gone": report.gone_rings,
        "back": report.returned_rings,
        "merged into others": report.merged_rings,
        "split off": report.split_rings,
        "silenced": report.silenced_rings,
    }
    all_new = len(report.new_rings) == report.ring_count
    if all_new and not (any(others.values()) or report.kept_rings or report.rings_held_back):
        return
    parts = [_counted(report.new_rings, "new"), _counted(report.grown_rings, "grown")]
    parts += [_counted(ids, word) for word, ids in others.items() if ids or word == "gone"]
    yield f"Rings since the last run: {', '.join(parts)}."
    if report.kept_rings:
        yield f"Not found in this period: {_counted(report.kept_rings, 'kept until reviewed')}."
    if report.carried_rings:
        yield f"With payments from earlier runs: {_counted(report.carried_rings, 'shown whole')}."
    if report.rings_held_back:
        yield f"Not listed: {report.rings_held_back:,} that crept over the cut with no new payment."
    queue = f"Rings that need review: {report.rings_to_review:,}."
    if elsewhere := report.rings_to_review_elsewhere:
        queue += f" This result lacks {elsewhere:,} of them; `qmotif export` gives all."
    yield queue


def _counted(ids: list[int], word: str) -> str:
    if not 0 < len(ids) <= _IDS_SHOWN:
        return f"{len(ids):,} {word}"
    return f"{len(ids)} {word} (ring{'s' * (len(ids) > 1)} {', '.join(map(str, sorted(ids)))})"
