"""The model that a run goes by."""

from pathlib import Path

from qmotif.models.saved import SavedModel, built_in
from qmotif.report import ReadPart
from qmotif.sources.network import Network
from qmotif.stages.run import Run
from quantum_core.errors import InputError


def model_of(run: Run) -> SavedModel:
    name = run.config.model
    if name is None:
        return built_in()
    if run.guard is not None:  # A job must not make the sidecar read its files.
        raise InputError("In a procedure, model is the name of a model that is stored in Neo4j.")
    try:
        return SavedModel.parse(Path(name).read_bytes(), name)
    except OSError as error:
        raise InputError(
            f"Cannot read the model {name}: {error.strerror}. `qmotif learn -o` writes one."
        ) from None


def read_with(run: Run, network: Network, model: SavedModel) -> ReadPart:
    """With the checksum of a model that the user chose in its `version`."""
    read = run.read_part(network)
    if run.config.model is not None:
        read.version += f"+{model.checksum}"
    return read
