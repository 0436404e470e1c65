"""How a common cause divides the failures of its units between the shock and each unit's own."""

import math
from collections.abc import Callable, Mapping

from standfast.reliability.base.errors import NeedsSimulation, StandfastError
from standfast.reliability.base.text import writing
from standfast.reliability.rbd.components.unit import Unit
from standfast.reliability.rbd.structure.leaves import Cause

_ROUNDING = 1e-12


class BetaFactor:
    """In each mode of failure, the shock comes at β times the geometric mean of the units' rates in that mode.

    That is the PDS method, and for like units it is the plain beta-factor model. Each unit's own rate is lowered by the
    shock's. `shock` has its hazard in each mode, as a share of the whole hazard of the `first` unit.
    """

    def __init__(self, cause: Cause, unit_of: Callable[[str], Unit]) -> None:
        """Raises `StandfastError` if lives differ that are not exponential."""
        self._cause = cause
        self._units = [unit_of(part) for part in cause.parts]
        self.first = self._units[0]
        if any(unit.failure_rate is None for unit in self._units):
            self._check_one_life(self._units)
        self.are_alike = len({(unit.life_key, *_shares(unit).items()) for unit in self._units}) == 1
        kinds = dict.fromkeys(mode.kind for unit in self._units for mode in unit.modes)
        self.shock: dict[str, float] = {kind: cause.beta_of(kind) * self._geometric_mean(kind) for kind in kinds}
        self._check_hidden_modes()

    @property
    def _is_plain(self) -> bool:
        return self.are_alike and self._cause.beta_detected is None

    @property
    def shock_share(self) -> float:
        """That of all modes together."""
        return self._cause.beta if self._is_plain else math.fsum(self.shock.values())

    @property
    def overall_beta(self) -> float:
        """The one β that gives the same shocks, if modes are not told apart."""
        return self.shock_share / self._mean_of([self._pace(unit) for unit in self._units])

    @property
    def shock_rates(self) -> dict[str, float]:
        """By mode. They are 0 unless the lives are exponential."""
        return {kind: share * (self.first.failure_rate or 0.0) for kind, share in self.shock.items()}

    def own_shares(self, unit: Unit) -> dict[str, float]:
        """The share of a unit's whole hazard that is left to it in each mode.

        The unit may be one that an allocation tries in place of those drawn.
        """
        if unit.name not in self._cause.parts:
            self._check_stand_in(unit)
        left = {}
        for kind, share in _shares(unit).items():
            rest = share - self.shock.get(kind, 0.0) / self._pace(unit)
            if rest < -_ROUNDING * share:
                raise StandfastError(
                    f'the common cause "{self._cause.name}" would strike more often than "{unit.name}" fails in all: '
                    "its rate is β times the geometric mean of the units' rates, so lower β"
                )
            left[kind] = rest if rest > _ROUNDING * share else 0.0
        return left

    def own_unit(self, unit: Unit) -> Unit:
        """The unit against its own failures only."""
        shares = self.own_shares(unit)
        return unit.thinned(1 - self._cause.beta) if self._is_plain else unit.thinned_by_mode(shares)

    def _pace(self, unit: Unit) -> float:
        """Its hazard over that of the first unit."""
        if unit.life_key == self.first.life_key:
            return 1.0
        assert unit.failure_rate is not None
        assert self.first.failure_rate is not None
        return unit.failure_rate / self.first.failure_rate

    def _geometric_mean(self, kind: str) -> float:
        return self._mean_of([self._pace(unit) * _shares(unit).get(kind, 0.0) for unit in self._units])

    def _mean_of(self, rates: list[float]) -> float:
        """Each unit counts once, so a part weighs as much as it has units."""
        if min(rates) == max(rates) or not min(rates):
            return min(rates)
        logs = (count * math.log(rate) for count, rate in zip(self._cause.counts, rates, strict=True))
        return math.exp(math.fsum(logs) / sum(self._cause.counts))

    def _check_one_life(self, units: list[Unit]) -> None:
        lives = {unit.life_key: unit.name for unit in reversed(units)}
        if len(lives) > 1:
            raise StandfastError(
                f'the units under the common cause "{self._cause.name}" must share one law, or all be exponential, '
                f"and {writing.names(reversed(lives.values()))} have different lives"
            )

    def _check_stand_in(self, unit: Unit) -> None:
        """Another rate would change the shock for all the other units too."""
        if unit.life_key != self.first.life_key or _shares(unit) != _shares(self.first):
            names = writing.names([self.first.name, unit.name])
            raise NeedsSimulation(f'the rate of the common cause "{self._cause.name}" changes between {names}')

    def _check_hidden_modes(self) -> None:
        """A mode that one unit lacks has no shock, which would quietly drop the hidden failures that matter most."""
        hidden = {frozenset(_shares(unit)) - {"detected"}: unit.name for unit in reversed(self._units)}
        if len(hidden) > 1:
            raise StandfastError(
                f'the units under the common cause "{self._cause.name}" must all have hidden failures or none, and '
                f"all a test coverage below 1 or none, and {writing.names(reversed(hidden.values()))} differ"
            )


def _shares(unit: Unit) -> Mapping[str, float]:
    return {mode.kind: mode.share for mode in unit.modes}
