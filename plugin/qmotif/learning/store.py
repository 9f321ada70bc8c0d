"""Writing the rows of `features` to the payments or accounts that they describe."""

import numpy as np
import polars as pl

from qmotif.report.parts import WritePart
from qmotif.sinks.neo4j.features import DEFAULT_NAME, FeatureStore, Holder, Lists
from qmotif.sinks.neo4j.witness import Witness
from qmotif.sources.network import Network
from qmotif.stages.run import Run


def store_features(run: Run, network: Network, per: str, values: pl.DataFrame) -> WritePart:
    assert run.database is not None
    assert run.pin is not None
    config, warnings = run.config, []
    lists = _lists(run, network, per, values)
    if shared := len(values) - len(lists.ids):
        warnings.append(
            f"Rows that were not stored, since their payment has several payers or payees: {shared:,}."
        )
    store = FeatureStore(
        run.database, config.name or DEFAULT_NAME, config.overwrite, run.runner.progress, run.guard
    )
    counts = store.write(lists, Witness(network, config.node_key, run.pin))
    if counts["skipped"]:
        warnings.append(
            f"Skipped {counts['skipped']:,} {per}s that were deleted or changed during the run, or "
            "whose accounts could not be recognised again. nodeKey (--node-key) names accounts."
        )
    changed = counts["changed"] + counts["removed"]
    return WritePart(
        name=store.name,
        write_property=store.property,
        node_properties_written=changed * (lists.holder == "node"),
        relationships_updated=changed * (lists.holder == "relationship"),
        nodes_skipped=counts["skipped"],
        write_millis=run.lap(),
        warnings=warnings,
    )


def _lists(run: Run, network: Network, per: str, values: pl.DataFrame) -> Lists:
    if per == "account":
        named = np.flatnonzero(network.named)
        return Lists(per, "node", network.ids[named], named[:, None], values)
    assert network.origins is not None
    ids, graph = network.origins[:, 0], network.graph
    holder: Holder = "node" if run.config.payment_label else "relationship"
    single = pl.Series(ids).is_unique().to_numpy()
    ends = np.stack([graph.sources, graph.targets], axis=1)
    return Lists(per, holder, ids[single], ends[single], values.filter(single))
