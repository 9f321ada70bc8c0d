"""The options of what is read from Neo4j, and written to it."""

from qmotif.config.kinds import Group, Name, Names, option


class Graph(Group):
    node_labels: Names = option("Reading", (), "Read only nodes with one of these labels.")
    relationship_types: Names = option("Reading", (), "Read only relationships of these types.")
    node_key: Name | None = option(
        "Reading", None, "The property that names a node. Default: the element id."
    )
    payment_label: Name | None = option(
        "Reading", None, "The label of nodes that stand for a payment, as in (a)-->(:Tx)-->(b)."
    )
    payment_from: Names = option(
        "Reading", (), "The types that link such a node to its payer, in either direction."
    )
    payment_to: Names = option("Reading", (), "The types that link it to its payee.")


class Writing(Group):
    write: bool = option("Writing", False, "Store the result in Neo4j.")
    name: Name | None = option(
        "Writing", None, "The enrichment's name. Default: the motif's, or rings."
    )
    write_property: Name | None = option(
        "Writing", None, "The node property for the cluster. Default: motifCluster."
    )
    cluster_labels: bool = option(
        "Writing", False, "Also write clusters as node labels, which Browser colours."
    )
    overwrite: bool = option(
        "Writing", False, "Take over properties, labels or MOTIF relationships of the same name."
    )
