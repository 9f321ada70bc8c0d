"""The model that a run goes by."""

from pathlib import Path

from qmotif.models.saved import SavedModel, built_in
from qmotif.report.reading import ReadPart
from qmotif.sources.network import Network
from qmotif.stages.run import Run
from quantum_core.errors import InputError


def model_of(run: Run) -> SavedModel:
    """A file, or else a stored model. A job must not make the sidecar look at its files."""
    name, is_job = run.config.model, run.guard is not None
    if name is None:
        return built_in()
    if run.database is None or (not is_job and _is_file(name)):
        return read_model(name)
    from qmotif.database.models import model_text

    advice = "A procedure or a schedule reads no file." if is_job else "Nor is it a file."
    return SavedModel.parse(model_text(run.database, name, advice), name)


def read_model(path: str) -> SavedModel:
    try:
        return SavedModel.parse(Path(path).read_bytes(), path)
    except OSError as error:
        raise InputError(
            f"Cannot read the model {path}: {error.strerror}. `qmotif learn -o` writes one."
        ) from None


def read_with(run: Run, network: Network, model: SavedModel) -> ReadPart:
    """With the checksum of a model that the user chose in its `version`."""
    read = run.read_part(network)
    if run.config.model is not None:
        read.version += f"+{model.checksum}"
    return read


def _is_file(name: str) -> bool:
    try:
        return Path(name).exists() and not Path(name).is_dir()
    except OSError:  # Too long for a file's name.
        return False
