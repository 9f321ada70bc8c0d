"""Whether a task runs on all the data at once, or on a part at a time."""

from pathlib import Path
from typing import Any

from pydantic.alias_generators import to_camel

from qmotif.config import Config
from qmotif.machine import memory_limit
from qmotif.partitioned.workshop import PieceError, WholeOnlyError
from qmotif.registry import Task, record_of
from qmotif.report.lines import in_bytes
from qmotif.sources.files.archives import whole_limit
from qmotif.sources.files.paths import is_address, is_paths, is_pattern, paths_of
from qmotif.stages.memory import APPETITES, Bulk
from qmotif.stages.run import run_task
from quantum_core.errors import InputError, TooLargeError
from quantum_core.runtime.runner import Progress, silent

_SMALL = 2**24
"""The bytes of files that fit on any machine, and need no closer look."""
_NEED_ALL = (
    "write accounts from_payment owners_file internal_file watch_file owner_relationship "
    "internal_label watch_labels service_labels source_label_column target_label_column"
).split()
"""The options that need the whole network in one process."""


def perform(
    task: Task, source: Any, config: Config, *nodes: object, progress: Progress = silent
) -> Any:
    """What cannot be partitioned runs whole if it fits, and says why."""
    files = _files_of(source) if task.name in APPETITES and config.partitioned is not False else []
    lack = _lack_of_room(task, files)
    is_spread = config.scheduler and files and (len(files) > 1 or is_pattern(source))
    if task.name == "estimate" and lack:
        return task.module.of_size(config, Bulk.of(files), lack)
    has_parts = task.name in APPETITES and task.name != "estimate"
    if not (has_parts and (config.partitioned or is_spread or lack)):
        return run_task(task, source, config, *nodes, progress=progress)
    from qmotif.partitioned.running import run_in_parts

    try:
        for name in _NEED_ALL:
            if getattr(config, name):
                raise WholeOnlyError(f"{to_camel(name)} needs the whole network")
        return run_in_parts(task, source, config, nodes, progress)
    except WholeOnlyError as reason:
        cause = f"This run cannot be partitioned: {reason}."
        if config.partitioned:
            raise InputError(
                f"{cause} Without partitioned (--partitioned) it runs whole."
            ) from None
        if lack:
            raise TooLargeError(f"{cause} Nor can it be read whole, since {lack}.") from None
    except PieceError as error:
        # The whole of a file can settle what a part of it leaves open, such as the order of a date.
        if config.partitioned or lack:
            raise
        cause = f"This run cannot be partitioned, since a part cannot be read by itself. {error}"
    result = run_task(task, source, config, *nodes, progress=progress)
    record: Any = record_of(result)
    record.warnings.append(f"{cause} It was read whole, in this process.")
    return result


def _files_of(source: object) -> list[str]:
    if is_address(source) or not is_paths(source):
        return []
    paths = paths_of(source)
    try:
        return paths if all(Path(path).is_file() for path in paths) else []
    except (OSError, ValueError):  # The reader names what is wrong with a path.
        return []


def _lack_of_room(task: Task, files: list[str]) -> str | None:
    sizes = [Path(path).stat().st_size for path in files]
    if sum(sizes) <= min(_SMALL, whole_limit()):
        return None
    most = f"the {in_bytes(whole_limit())} of a file that is read whole"
    if max(sizes) > whole_limit():
        return f"a file has {in_bytes(max(sizes))}, more than {most}"
    bulk, limit = Bulk.of(files), memory_limit()
    if bulk.bytes / len(files) > whole_limit():
        return f"a file unpacks to more than {most}"
    if (needed := bulk.whole_bytes(APPETITES[task.name])) > limit:
        return f"it would need about {in_bytes(needed)}, and there are {in_bytes(limit)}"
    return None
