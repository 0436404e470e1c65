"""Birnbaum importance when units are repaired one by one after a common cause.

A block is then down for one of two independent reasons: its own failures, or a shock from which it has not yet
recovered. The second depends on the time since that shock, and the system is averaged over that time.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from standfast.reliability.base.chances import Chances, Floats
from standfast.reliability.distributions.fixed import Fixed
from standfast.reliability.project.part import Part
from standfast.reliability.rbd.analysis.blocks import Blocks
from standfast.reliability.rbd.analysis.system import System
from standfast.reliability.rbd.components.calendar import Instants
from standfast.reliability.rbd.components.schedule import Phases
from standfast.reliability.rbd.structure.leaves import Leaf

_PERFECT = "\0"


class Averaged(NamedTuple):
    """In each case, the `system`'s chances, and each element's Birnbaum importance: NaN where it is certainly down.

    `shocks` has, for each shock with repair, the chances of an independent event that would cost the same downtime.
    """

    system: Chances
    birnbaum: dict[str, Floats]
    shocks: dict[str, Chances]


def averaged_over_shocks(
    blocks: Blocks, steps: Mapping[str, int], own: Mapping[str, Chances], when: Phases | float
) -> Averaged:
    """`steps` has the step of each block by its `open_step`, and `own` the chances of each element alone.

    A perfect unit is put in series with each block. Its Birnbaum importance is the block's, times the chance that the
    block has not failed by itself.
    """
    compiler = blocks.compiler
    probes = {key: Leaf(((_PERFECT, 1),), place=(key,)) for key in steps}
    held = {key[1:]: compiler.series_step(step, compiler.leaf_step(probes[key])) for key, step in steps.items()}
    maker = blocks.maker.with_part(_PERFECT, Part(life=Fixed(reliability=1)))
    system = System(compiler.structure(compiler.top_step(held)), maker)
    if isinstance(when, Phases):
        instants = when.instants
        inputs = system.inputs_at(instants, when.up)
    else:
        instants = Instants(np.array([when], dtype=float))
        inputs = system.inputs_at(instants)

    whole, slopes = system.averaged(inputs, instants), system.birnbaum(inputs, instants)
    birnbaum = {key: slopes[key] for key in own if key in inputs}  # the shocks without repair
    birnbaum |= {key: slopes[probes[key].key] / np.where(own[key].success, own[key].success, np.nan) for key in steps}
    shocks = {}
    average = system.shocks
    costs = average.costs(inputs, instants, [key for key in own if key in average.shocks]) if average else {}
    for key, cost in costs.items():
        birnbaum[key] = cost.at_worst
        chance = np.clip(cost.actual / np.where(cost.at_worst > 0, cost.at_worst, np.inf), 0, 1)
        shocks[key] = Chances(1 - chance, chance)
    return Averaged(whole, birnbaum, shocks)
