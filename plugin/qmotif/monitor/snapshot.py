"""A ring's accounts and payments by the bank's own keys, as the stored format holds them.

A snapshot needs nothing else in the database, so it outlives the payments that it describes.
"""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any, Self

from pydantic import ValidationError

from qmotif.config.times import Scale
from qmotif.report.parts import Record, Row
from qmotif.report.payment import Payment
from qmotif.ring_finding.report import Activity, Ring

_FIGURES = set(Activity.model_fields)


class RecordedAccount(Activity):
    key: Any
    """The value of its `nodeKey` or of the key that was recognised, or else its element id."""
    role: str
    watched: bool = False
    element_id: str | None = None
    """Where it was last seen. It is checked before use."""


class RecordedPayment(Row):
    id: str | None = None
    """The bank's own, if the payment has one."""
    source: Any
    target: Any
    amount: float | None = None
    time: float | str | None = None
    """A date as ISO text."""
    currency: str | None = None
    original_amount: float | None = None
    type: str | None = None
    key: int = 0
    """By this number runs know it."""
    element_ids: list[str] = []
    """Where it was last seen. They are checked before use."""

    @classmethod
    def of(cls, payment: Payment, keys: Mapping[Any, Any], scale: Scale, key: int = 0) -> Self:
        """`keys` has the bank's key for the name of each account."""
        moment = scale.moment(payment.time)
        return cls(
            id=payment.payment_id,
            source=keys[payment.source],
            target=keys[payment.target],
            amount=payment.amount,
            time=moment.isoformat() if isinstance(moment, datetime) else moment,
            currency=payment.currency,
            original_amount=payment.original_amount,
            type=payment.type,
            key=key,
            element_ids=payment.element_ids,
        )

    @property
    def identity(self) -> tuple[object, ...]:
        """What stays the same when it is archived and restored."""
        paid = self.amount if self.original_amount is None else self.original_amount
        return str(self.source), str(self.target), self.time, self.id or paid

    def time_on(self, scale: Scale) -> float | None:
        if not isinstance(self.time, str):
            return self.time
        return datetime.fromisoformat(self.time).timestamp() * (scale.per_second or 1)


class Snapshot(Record):
    accounts: list[RecordedAccount] = []
    payments: list[RecordedPayment] = []
    """In the order of time."""
    currency: str | None = None

    @classmethod
    def read(cls, text: object) -> Self | None:
        """None for what is no snapshot, as on a ring of an earlier format."""
        try:
            return cls.model_validate_json(text) if isinstance(text, str) else None
        except ValidationError:
            return None

    @classmethod
    def of(cls, ring: Ring, keys: Mapping[Any, Any], numbers: Sequence[int], scale: Scale) -> Self:
        """`numbers` are the keys of the ring's payments, in their order."""
        element_ids = ring.element_ids or [""] * len(ring.members)
        members = zip(ring.members.items(), ring.activity, element_ids, strict=True)
        accounts = [
            RecordedAccount(
                **dict(part),
                key=keys[node],
                role=role,
                watched=node in ring.watched,
                element_id=element_id or None,
            )
            for (node, role), part, element_id in members
        ]
        pairs = zip(ring.payments, numbers, strict=True)
        payments = [RecordedPayment.of(payment, keys, scale, key) for payment, key in pairs]
        return cls(accounts=accounts, payments=payments, currency=ring.currency)

    @property
    def text(self) -> str:
        return self.model_dump_json(exclude_defaults=True, fallback=str)

    @property
    def element_ids(self) -> list[str]:
        return [part for payment in self.payments for part in payment.element_ids]

    @property
    def is_dated(self) -> bool:
        return any(isinstance(payment.time, str) for payment in self.payments)

    def renamed(self, keys: Mapping[Any, Any]) -> Self:
        """With other keys for some accounts."""
        if not keys:
            return self
        accounts = [a.model_copy(update={"key": keys.get(a.key, a.key)}) for a in self.accounts]
        payments = [
            p.model_copy(
                update={
                    "source": keys.get(p.source, p.source),
                    "target": keys.get(p.target, p.target),
                }
            )
            for p in self.payments
        ]
        return self.model_copy(update={"accounts": accounts, "payments": payments})

    def names(self, by_key: bool) -> dict[Any, Any]:
        """What a result calls each account: its key, or as without `nodeKey` its element id."""
        return {a.key: a.key if by_key else a.element_id or a.key for a in self.accounts}

    def as_fields(self, scale: Scale, by_key: bool = True) -> dict[str, Any]:
        """Those of a `Ring` that its accounts and payments give."""
        names, titles = self.names(by_key), {a.key: a.name for a in self.accounts}
        payments = [
            Payment(
                source=names[p.source],
                target=names[p.target],
                type=p.type,
                amount=p.amount,
                time=p.time_on(scale),
                element_ids=p.element_ids,
                payment_id=p.id,
                currency=p.currency,
                original_amount=p.original_amount,
                source_name=titles[p.source],
                target_name=titles[p.target],
            )
            for p in self.payments
        ]
        return {
            "members": {names[a.key]: a.role for a in self.accounts},
            "activity": [Activity(**a.model_dump(include=_FIGURES)) for a in self.accounts],
            "element_ids": [a.element_id or "" for a in self.accounts],
            "services": [names[a.key] for a in self.accounts if a.role == "service"],
            "watched": [names[a.key] for a in self.accounts if a.watched],
            "payments": payments,
            "currency": self.currency,
            "first_time": payments[0].time if payments else None,
            "last_time": payments[-1].time if payments else None,
        }
