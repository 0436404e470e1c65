"""A group of blocks whose units one shock can fail all at once: the beta-factor model."""

from typing import Annotated

from pydantic import Field, field_validator

from standfast.reliability.base.errors import StandfastError
from standfast.reliability.base.record import LONGEST_NAME, Probability, Record
from standfast.reliability.base.text import writing

BlockPath = Annotated[str, Field(strict=True, max_length=20 * LONGEST_NAME)]
"""A block's name, or a path such as "Trains > Compressor": that block in every copy of a sub-diagram."""


class CommonCause(Record):
    """Units of one law S each survive on their own with S^(1 − beta), and the shock with S^beta.

    Exponential units may differ: the shock then comes at beta times the geometric mean of their rates.
    """

    blocks: Annotated[tuple[BlockPath, ...], Field(min_length=1)]
    beta: Probability
    beta_detected: Probability | None = Field(
        default=None, title="Share βD", description="For the failures that are detected at once. If empty, β."
    )

    @field_validator("beta", "beta_detected")
    @classmethod
    def _not_vanishing(cls, beta: float | None) -> float | None:
        if beta is not None and 0 < beta < 1e-12:  # the shock's rate could leave the range of floats
            raise StandfastError("must be 0, or at least 1e-12")
        return beta

    @property
    def detected_share(self) -> float:
        return self.beta if self.beta_detected is None else self.beta_detected

    @property
    def description(self) -> str:
        text = f"β = {writing.editable(self.beta)}"
        return text if self.beta_detected is None else f"{text}, βD = {writing.editable(self.beta_detected)}"
