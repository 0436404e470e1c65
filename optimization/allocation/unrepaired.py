"""The refusal of a question about the long run, for a system that does not last that long."""

from collections.abc import Iterable

from standfast.optimization.allocation.inputs import AllocationInputs
from standfast.reliability.base.errors import StandfastError
from standfast.reliability.base.text import writing
from standfast.reliability.project.model import Project
from standfast.reliability.rbd.components.parts import unit_of


def refuse_if_unrepaired(project: Project, inputs: AllocationInputs, parts: Iterable[str]) -> None:
    """For an allocation whose every design fails: refuse it if the reason is that some `parts` are never repaired."""
    if not inputs.is_long_run:
        return
    unrepaired = [name for name in parts if unit_of(project.parts[name]).fails_for_good]
    if not unrepaired:
        return
    cause = f"without repair of {writing.names(unrepaired)}, every design has an availability of 0 in the long run"
    if inputs.life_cycle:
        raise StandfastError(f"{cause}, which the life-cycle cost goes by; give a repair time", "life_cycle")
    advice = 'ask for the measure "reliability" at a "time", or give a repair time'
    raise StandfastError(f"{cause}; {advice}", "measure")
