"""The options that say how payments are read."""

import json
import re
from pathlib import Path
from typing import Literal

from pydantic import field_serializer, field_validator, model_validator
from pydantic.alias_generators import to_camel, to_snake

from qmotif.config.kinds import (
    Amount,
    Column,
    File,
    Group,
    Ids,
    Moment,
    Name,
    Names,
    Rates,
    Window,
    option,
)
from qmotif.config.times import TimeUnit
from quantum_core.errors import suggest


class Payments(Group):
    weighting: Literal["count", "mean", "product", "min"] = option(
        "Payments", "count", "What an instance adds: 1, or this function of its edges' amounts."
    )
    window_amounts: bool = option(
        "Payments", False, "Weigh by the amounts inside the window that gives an instance most."
    )
    weight_property: Column | None = option(
        "Payments", None, "The property or column of amounts. Default: weight; rings recognises it."
    )
    min_amount: Amount | None = option("Payments", None, "Leave out smaller payments.")
    currency_property: Column | None = option(
        "Payments", None, "The property or column of each amount's currency."
    )
    rates: Rates | None = option(
        "Payments", None, "What one unit of each currency is worth, such as EUR=1.08 and USD=1."
    )
    time_property: Column | None = option(
        "Payments",
        None,
        "The property or column of times. Date+Time joins two. rings recognises it.",
    )
    time_unit: TimeUnit | None = option(
        "Payments", None, "What times and windows given as numbers count. Default: seconds."
    )
    window: Window | None = option(
        "Payments", None, "The longest span of an instance: a number, P7D or 36h."
    )
    ordered: bool = option("Payments", False, "Times never fall along the written pattern.")
    since: Moment | None = option(
        "Payments", None, "Leave out earlier payments: a number, an ISO date, or now-7d."
    )
    until: Moment | None = option(
        "Payments", None, "Leave out later payments. A date includes its whole day."
    )
    skip_invalid: bool = option(
        "Payments", False, "Skip and count broken rows and bad times or amounts, rather than stop."
    )
    date_order: Literal["dmy", "mdy", "ymd"] | None = option(
        "Payments", None, "How to read dates such as 01/02/03."
    )
    decimal: Literal["point", "comma"] | None = option(
        "Payments", None, "The decimal mark in numbers such as 1,234."
    )

    @field_serializer("rates")
    def _list_rates(self, rates: dict[str, float] | None) -> list[str] | None:
        """A stored job can hold a list, and no map."""
        return None if rates is None else [f"{name}={rate!r}" for name, rate in rates.items()]


class Statements(Group):
    direction_column: Column | None = option(
        "Reading",
        None,
        "Says whether a row's account paid or was paid. Or sign, reversed-sign or none.",
    )
    debit_column: Column | None = option("Reading", None, "The amounts paid out.")
    credit_column: Column | None = option("Reading", None, "The amounts paid in.")
    id_property: Column | None = option(
        "Reading", None, "The property or column of each payment's own id, or none."
    )
    keep_duplicates: bool = option("Reading", False, "Count every row that repeats a payment.")
    status_property: Column | None = option(
        "Reading", None, "The property or column of each payment's state, or none."
    )
    keep_status: Ids = option("Reading", (), "The states that count. Default: all but failures.")
    ignore_nodes: Ids = option("Reading", (), "Accounts to leave out, with their payments.")
    real_accounts: Ids = option(
        "Reading", (), "Ids such as CASH or NA that do name one account, and can pass money on."
    )
    name_property: Name | None = option(
        "Reading", None, "The node property to show beside an account's id. Default: name."
    )


class Files(Group):
    source_column: Column | None = option(
        "Files", None, "The column of payers: a name or a number. Bank+Account joins two."
    )
    target_column: Column | None = option("Files", None, "The column of payees.")
    own_account: Column | None = option(
        "Files", None, "The account of a statement that has no column for it."
    )
    counterparty_pattern: Name | None = option(
        "Files", None, "A regular expression that takes the other party out of a narration."
    )
    balance_property: Column | None = option(
        "Files", None, "The column of the running balance, or none to check no balance."
    )
    fee_property: Column | None = option("Files", None, "A column of fees to take off the amounts.")
    drop_rows: Names = option(
        "Files", (), "Rows to leave out, as COLUMN=VALUE. A * in the value stands for any text."
    )
    ignore_columns: Ids = option("Files", (), "Columns to read as if they were not there.")
    source_name_column: Column | None = option("Files", None, "The column of payers' names.")
    target_name_column: Column | None = option("Files", None, "The column of payees' names.")
    type_column: Column | None = option("Files", None, "The column of relationship types.")
    source_label_column: Column | None = option("Files", None, "The column of payers' labels.")
    target_label_column: Column | None = option("Files", None, "The column of payees' labels.")
    id_spaces: Literal["shared", "separate"] | None = option(
        "Files", None, "Whether payer 1 and payee 1 are one node. Default: as the format says."
    )
    ignore_case: bool = option("Files", False, "Ids that differ only in case are one node.")
    header: bool | None = option("Files", None, "Whether the first row names the columns.")
    delimiter: Literal["comma", "semicolon", "tab", "pipe", "space"] | None = option(
        "Files", None, "What separates cells. Default: detected."
    )
    encoding: Name | None = option("Files", None, "The text encoding. Default: detected.")
    sheet: Name | None = option(
        "Files",
        None,
        "The sheet of a workbook. Default: the first that is visible, and those like it.",
    )
    options_file: File | None = option(
        "Files", None, "A JSON file of options for reading, as payments --save-options writes it."
    )
    services_file: File | None = option("Files", None, "A file of services, an id a line.")
    previous: File | None = option(
        "Files", None, "An earlier output of cluster, whose cluster numbers are kept."
    )

    @field_validator("counterparty_pattern")
    @classmethod
    def _check_pattern(cls, pattern: str | None) -> str | None:
        try:
            re.compile(pattern or "")
        except re.error as error:
            raise ValueError(f"give a regular expression ({error})") from None
        return pattern

    @field_validator("drop_rows")
    @classmethod
    def _check_rules(cls, rules: tuple[str, ...]) -> tuple[str, ...]:
        if not all(rule.find("=") > 0 for rule in rules):
            raise ValueError("give each as a column and a value, such as Type=Authorization")
        return rules

    @model_validator(mode="before")
    @classmethod
    def _with_saved(cls, given: object) -> object:
        """An option that is given counts before the one in optionsFile."""
        if not isinstance(given, dict):
            return given
        path = given.get("options_file") or given.get("optionsFile")
        named = {to_snake(key) for key in given}
        return (
            {k: v for k, v in _saved(str(path)).items() if k not in named} | given
            if path
            else given
        )


_OF_A_RUN = (
    "weighting window_amounts window ordered since until min_amount options_file services_file previous"
).split()
SAVED_OPTIONS = [
    name
    for group in (Payments, Statements, Files)
    for name in group.model_fields
    if name not in _OF_A_RUN
]
"""Those that say how an export is read, and not what one run asks of it."""


def _saved(path: str) -> dict[str, object]:
    try:
        saved = json.loads(Path(path).read_bytes())
    except (OSError, ValueError, RecursionError) as error:
        reason = getattr(error, "strerror", None) or error
        raise ValueError(f"Cannot read the optionsFile {path[:300]!r} as JSON: {reason}.") from None
    if not isinstance(saved, dict):
        raise ValueError(
            f'Write the optionsFile {path!r} as an object, such as {{"decimal": "comma"}}.'
        )
    for key in saved:
        if to_snake(key) not in SAVED_OPTIONS:
            advice = suggest(key, map(to_camel, SAVED_OPTIONS))
            raise ValueError(f"{key[:100]!r} in {path!r} is no option for reading. {advice}")
    return {to_snake(key): value for key, value in saved.items() if value is not None}
