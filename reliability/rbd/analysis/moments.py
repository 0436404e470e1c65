"""What a system's components do at the instants that stand for a period, and at its certain stops."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from standfast.reliability.base.chances import Chances, Floats, drop
from standfast.reliability.rbd.components.calendar import Instants


class Moments(NamedTuple):
    """The components' chances, or `inputs`, at some `instants`. Each instant has one of the `shares` of the period."""

    inputs: dict[str, Chances]
    instants: Instants
    shares: Floats


class Stops(NamedTuple):
    """The `instants` at which some components are certain to go down or come up, each at one of the `rates`.

    Their chances of being up jump from `old` to `new`. The other components have the chances in `inputs`.
    """

    inputs: Mapping[str, Chances]
    instants: Instants
    rates: Floats
    old: Mapping[str, Floats]
    new: Mapping[str, Floats]

    @classmethod
    def none(cls) -> "Stops":
        return cls({}, Instants(np.zeros(0)), np.zeros(0), {}, {})

    def inputs_with(self, up: Mapping[str, Floats]) -> dict[str, Chances]:
        """Those of all components, given the chances that those which jump are up."""
        return {**self.inputs, **{key: Chances(chance, 1 - chance) for key, chance in up.items()}}

    def failures(self, system: Callable[[Mapping[str, Chances], Instants], Chances]) -> tuple[Floats, Floats]:
        """The chance that a system is up before each stop, and that it goes down then.

        If one unit stops just as another starts, the chances before and after only bound that. It is NaN unless the
        bounds agree, as they do in series and in parallel.
        """
        if not len(self.instants):
            return np.zeros(0), np.zeros(0)
        highest = {key: np.maximum(old, self.new[key]) for key, old in self.old.items()}
        lowest = {key: np.minimum(old, self.new[key]) for key, old in self.old.items()}
        first, last, either, both = (
            system(self.inputs_with(up), self.instants) for up in (self.old, self.new, highest, lowest)
        )
        least = np.maximum(drop(first, last), 0)
        most = np.minimum(drop(either, last), drop(first, both))
        is_known = most - least <= 1e-9 * most + 1e-15 * np.minimum(*both)
        return first.success, np.where(is_known, least, np.nan)
