"""Taking one person's accounts out of the stored rings and their history.

It is the one change that history allows. The payments stay, so that every figure still adds up.
"""

import json
import re
import secrets
from collections.abc import Collection
from functools import partial

from qmotif.database.connection import Database, Row, Transaction
from qmotif.database.cypher import query
from qmotif.monitor.snapshot import Snapshot

_ERASED = "erased"


class Eraser:
    def __init__(self, database: Database, keys: Collection[str], signature: Row) -> None:
        self._database, self._signature = database, signature
        # Random, so that nothing leads back from it to the key.
        self._stand_ins = {key: f"{_ERASED}-{secrets.token_hex(4)}" for key in keys}
        self._words = dict(self._stand_ins)
        """Also their names, their owners and their element ids, once those are known."""

    def erase(self) -> dict[str, list[int]]:
        """For each name, the ids of the rings that held one of the accounts."""
        texts = [json.dumps(key, ensure_ascii=False)[1:-1] for key in self._stand_ins]
        changed = dict[str, list[int]]()
        for ring in self._database.read(query("rings/mentioning"), texts=texts):
            if self._database.transact(partial(self._in_ring, ring)):
                changed.setdefault(ring["name"], []).append(ring["ringId"])
        self._database.transact(self._in_runs)
        return changed

    def _in_ring(self, ring: Row, tx: Transaction) -> bool:
        tx.rows(query("lock"), name="write")
        nodes = tx.rows(query("rings/texts"), **ring)
        snapshots = [Snapshot.read(node["values"]["snapshot"]) or Snapshot() for node in nodes]
        element_ids = [found for snapshot in snapshots for found in self._strip(snapshot)]
        if not any(str(a.key) in self._stand_ins for one in snapshots for a in one.accounts):
            return False
        for node, snapshot in zip(nodes, snapshots, strict=True):
            keys = {a.key: self._stand_ins.get(str(a.key), a.key) for a in snapshot.accounts}
            text = snapshot.renamed(keys).text if snapshot.accounts else node["values"]["snapshot"]
            node["values"] = self._without(node["values"] | {"snapshot": None}) | {"snapshot": text}
        tx.rows(query("rings/rewrite"), nodes=nodes)
        tx.rows(query("rings/erased"), **ring, **self._signature, elementIds=element_ids)
        return True

    def _strip(self, snapshot: Snapshot) -> list[str]:
        """Removes all but the key. Returns the element ids that led to the accounts."""
        element_ids = []
        for account in snapshot.accounts:
            if stand_in := self._stand_ins.get(str(account.key)):
                self._words |= dict.fromkeys(filter(None, [account.name, account.owner]), _ERASED)
                if account.element_id:
                    self._words[account.element_id] = stand_in
                    element_ids.append(account.element_id)
                account.name = account.owner = account.element_id = None
        for payment in snapshot.payments:
            if {str(payment.source), str(payment.target)} & self._stand_ins.keys():
                element_ids += payment.element_ids
                payment.id, payment.element_ids = None, []
        return element_ids

    def _in_runs(self, tx: Transaction) -> None:
        """Their options and warnings may name an account, as a service for one."""
        runs = tx.rows(query("rings/run_texts"))
        for run in runs:
            options = self._without(json.loads(run["values"]["options"] or "{}"), whole=True)
            text = json.dumps(options, ensure_ascii=False, separators=(",", ":"))
            run["values"] = self._without(run["values"]) | {"options": text}
        tx.rows(query("rings/rewrite"), nodes=runs)

    def _without(self, values: Row, whole: bool = False) -> Row:
        """With `whole`, only a text that is one of the words is replaced."""
        words = "|".join(map(re.escape, sorted(self._words, key=len, reverse=True)))
        # A key such as 120 must not be found in A120, in 1,120 or in 120.50.
        pattern = re.compile(rf"(?<![\w-])(?<!\d[.,])(?:{words})(?![\w-]|[.,]\d)")

        def cleaned(value: object) -> object:
            if isinstance(value, list):
                return list(map(cleaned, value))
            if not isinstance(value, str):
                return value
            if whole:
                return self._words.get(value, value)
            return pattern.sub(lambda found: self._words[found[0]], value)

        return {key: cleaned(value) for key, value in values.items()}
