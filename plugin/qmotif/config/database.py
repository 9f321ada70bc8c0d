"""The options of what is read from Neo4j, and written to it."""

from qmotif.config.kinds import File, Group, Name, Names, option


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


class Bank(Group):
    owner_relationship: Name | None = option(
        "Bank", None, "The type that links an account to its owner, in either direction."
    )
    internal_label: Name | None = option(
        "Bank", None, "The label of the accounts whose payments are all in the data."
    )
    watch_labels: Names = option(
        "Bank", (), "Accounts are known to be bad if they or their owners have one of these labels."
    )


class BankFiles(Group):
    owners_file: File | None = option("Files", None, "A file of owner,account rows.")
    internal_file: File | None = option(
        "Files", None, "A file of the accounts whose payments are all in the data, an id a line."
    )
    watch_file: File | None = option(
        "Files", None, "A file of the accounts that are known to be bad, an id a line."
    )


BANK_OPTIONS = (*Bank.model_fields, *BankFiles.model_fields)


class Writing(Group):
    write: bool = option("Writing", False, "Store the result in Neo4j.")
    name: Name | None = option(
        "Writing",
        None,
        "What the result is stored as. Default: the motif's name, rings, features or model.",
    )
    write_property: Name | None = option(
        "Writing", None, "The node property for the cluster. Default: motifCluster."
    )
    cluster_labels: bool = option(
        "Writing", False, "Also write clusters as node labels, which Browser colours."
    )
    overwrite: bool = option(
        "Writing",
        False,
        "Take over properties, labels or MOTIF relationships of the same name, or a model's name.",
    )
