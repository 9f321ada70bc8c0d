"""Several files, each in a layout of its own, as one table."""

from collections import defaultdict

from qmotif.config import Config
from qmotif.sources.accounting.direction import has_signs
from qmotif.sources.accounting.kinds import kind_of
from qmotif.sources.accounting.readings import with_plain_values
from qmotif.sources.accounting.states import status_columns
from qmotif.sources.accounting.steps import as_payments
from qmotif.sources.banks.entries import with_openings
from qmotif.sources.columns import find_column
from qmotif.sources.endpoints import candidates
from qmotif.sources.files.formats import read_contents, table_of
from qmotif.sources.files.layout import NoRowsError
from qmotif.sources.files.paths import short_names
from qmotif.sources.identity import described
from qmotif.sources.joining import joined
from qmotif.sources.members import Member, naming
from qmotif.sources.sheet import Sheet
from qmotif.sources.table import Table
from quantum_core.errors import InputError

_COLUMN_OPTIONS = (
    "source_column target_column type_column source_label_column target_label_column "
    "source_name_column target_name_column weight_property time_property currency_property "
    "direction_column debit_column credit_column id_property status_property "
    "balance_property fee_property label_property"
).split()


def read_files(paths: list[str], config: Config, payments: bool) -> Table:
    contents: dict[str, Table | Sheet] = {}
    empty = []
    for path, name in zip(paths, short_names(paths), strict=True):
        with naming(name):
            try:
                contents[name] = read_contents(path, config)
            except NoRowsError:
                empty.append(f"{name!r} has no rows.")
    if not contents:
        raise InputError("None of the files has rows. Give one relationship a line.")
    return one_table(contents, config, payments).warning(*empty)


def one_table(files: dict[str, Table | Sheet], config: Config, payments: bool) -> Table:
    """An option that names a column holds for the files that have it. A sheet is like a file."""
    if not payments:
        config = config.model_copy(update={"weight_property": config.amount_property})
    statements = [found for found in files.values() if isinstance(found, Sheet) and found.periods]
    contents: dict[str, Table | Sheet] = {}
    for name, found in files.items():
        if isinstance(found, Sheet) and found.others:
            contents |= {f"{name}[{tab}]": sheet for tab, sheet in found.others.items()}
        else:
            contents[name] = with_openings(found, statements) if isinstance(found, Sheet) else found
    headers = [found.frame.columns for found in contents.values()]
    members = []
    for name, found in contents.items():
        own = _fitted(config, found.frame.columns, headers)
        if isinstance(found, Sheet) and found.account and len(contents) > 1:
            own = own.model_copy(update={"own_account": None})  # It is for those with no title.
        with naming(name):
            table = described(table_of(found, own), own)
            members.append(Member(name, with_plain_values(table, own) if payments else table, own))
    signed = defaultdict(list)
    for _, table, own in members:
        if has_signs(table, own):
            signed[kind_of(table.ends)].append(table.frame.columns)
    for number, (name, table, own) in enumerate(members):
        alike = signed[kind_of(table.ends)]
        with naming(name):
            members[number] = Member(name, as_payments(table, own, payments, alike), own)
    return joined(members)


def _fitted(config: Config, names: list[str], headers: list[list[str]]) -> Config:
    """The options without those that are meant for other files."""
    unset: dict[str, object] = {}
    for option in _COLUMN_OPTIONS:
        wanted = getattr(config, option)
        if wanted and not _has(names, wanted) and any(_has(other, wanted) for other in headers):
            unset[option] = None
    for option in ("drop_rows", "ignore_columns"):
        columns = {rule: rule.partition("=")[0] for rule in getattr(config, option)}
        elsewhere = {
            r for r, n in columns.items() if not _has(names, n) and any(_has(h, n) for h in headers)
        }
        unset[option] = tuple(rule for rule in columns if rule not in elsewhere)
    if len(headers) > 1 and all(candidates(names)):
        unset["own_account"] = None
    plain = config.model_copy(update={"status_property": None})
    if config.keep_status and not status_columns(names, plain):
        is_named = config.status_property and "status_property" not in unset
        is_elsewhere = config.status_property or any(status_columns(h, plain) for h in headers)
        unset |= {"keep_status": ()} if is_elsewhere and not is_named else {}
    return config.model_copy(update=unset)


def _has(names: list[str], wanted: str) -> bool:
    ways = ([wanted], [part.strip() for part in wanted.split("+")])
    return any(all(find_column(names, part) is not None for part in way) for way in ways)
