"""The options that say how payments are read."""

from typing import Literal

from pydantic import field_serializer

from qmotif.config.kinds import (
    Amount,
    Column,
    File,
    Group,
    Ids,
    Moment,
    Name,
    Rates,
    Window,
    option,
)
from qmotif.times import TimeUnit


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
    sheet: Name | None = option("Files", None, "The sheet of a workbook. Default: the first.")
    services_file: File | None = option("Files", None, "A file of services, an id a line.")
    previous: File | None = option(
        "Files", None, "An earlier output of cluster, whose cluster numbers are kept."
    )
