"""Comparing a partitioned run with that of one machine."""

from polars.testing import assert_frame_equal

BY_DESIGN = {"configuration", "reading_notes", "warnings", "classical_queries"}
TIMES = {"read_millis", "compute_millis"}


def in_files(frame, folder, count=3, kind="parquet"):
    folder.mkdir(exist_ok=True)
    for number, part in enumerate(frame.iter_slices(-(-len(frame) // count))):
        getattr(part, f"write_{kind}")(folder / f"{number}.{kind}")
    return folder


def alike(task, source, *nodes, part_size, scheduler=None, exact=True, **options):
    """Asserts that rows and reports agree, and gives both results."""
    whole = task(source, *nodes, partitioned=False, **options)
    parted = task(
        source, *nodes, partitioned=True, part_size=part_size, scheduler=scheduler, **options
    )
    assert len(whole.to_frame())
    assert_frame_equal(parted.to_frame(), whole.to_frame(), check_exact=exact, rel_tol=1e-12)
    skipped = BY_DESIGN | TIMES | (set() if exact else {"total_weight", "totals"})
    assert parted.report.model_dump(exclude=skipped) == whole.report.model_dump(exclude=skipped)
    return whole, parted
