"""A model to and from its file."""

from pathlib import Path

from pydantic import ValidationError

from cuffware.errors import InputError
from cuffware.files.disk import read_bytes, write_atomically
from cuffware.files.limits import MAX_MODEL_BYTES
from firmware.estimators.model import Model, shipped_model
from hal.problems import describe
from hal.text import decode

MODEL_SUFFIXES = (".json",)


def read_model(path: str | Path | None) -> Model:
    """Without a path, the shipped one."""
    if path is None:
        return shipped_model()
    try:
        return Model.model_validate_json(decode(read_bytes(path, MAX_MODEL_BYTES)))
    except InputError as error:
        raise InputError(f"Model {str(path)!r}: {error}") from None
    except ValidationError as error:
        # A wrong format explains all the rest.
        other_format = any(each["loc"] == ("format",) for each in error.errors())
        cause = "its format is not 1 or 2" if other_format else describe(error)
        raise InputError(
            f"{str(path)!r} is not a model that this version reads ({cause}). "
            "Make one with 'cuffware train'."
        ) from None


def write_model(model: Model, path: str | Path) -> None:
    write_atomically(path, encode_model(model))


def encode_model(model: Model) -> bytes:
    return f"{model.model_dump_json(exclude_none=True)}\n".encode()
