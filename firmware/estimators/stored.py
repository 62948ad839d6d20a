"""The base of everything that a model file holds."""

from pydantic import BaseModel, ConfigDict


class Stored(BaseModel):
    """Immutable, with no unknown keys and no number that is not finite."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)
