"""How long ago the last shock of a common cause struck, as a few dozen weighted scenarios."""

import math
from collections.abc import Sequence

import numpy as np

from standfast.reliability.base.chances import Floats
from standfast.reliability.base.errors import NeedsSimulation
from standfast.reliability.rbd.components.calendar import Instants
from standfast.reliability.rbd.components.component import Component
from standfast.reliability.rbd.components.markov import MarkovChain, Moment, as_moment
from standfast.reliability.rbd.components.unit import Unit
from standfast.reliability.rbd.structure.leaves import Cause

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(7)
_FORGOTTEN = 24


def why_no_scenarios(cause: Cause, struck: Sequence[Component]) -> NeedsSimulation | None:
    """None if the time since the last shock says all that there is to know of these components."""
    if all(component.repair_rates is not None and component.chain for component in struck):
        return None
    why = "some have a delay, a proof test, a preventive renewal or a law that is not exponential"
    return NeedsSimulation(f'units under the common cause "{cause.name}" are repaired, and {why}')


class Scenarios:
    """Gauss's nodes in the time since the last shock, from the first repairs until nothing changes any more.

    Shocks come at a `rate`, and leave all units of the `struck` components failed. The last scenario but one is a shock
    long ago, and the last is none at all. Arrays have a row for each scenario and a column for each time.
    """

    def __init__(self, cause: Cause, rate: float, struck: Sequence[Component], mixes_slowly: bool = False) -> None:
        """A standby group of unlike units `mixes_slowly`: who runs depends on the shock for a lifetime."""
        each = [component.repair_rates or () for component in struck]
        self.rate, rates = rate, [repair for some in each for repair in some]
        mixes_slowly = mixes_slowly or any(len(some) > 1 for some in each)
        last = _FORGOTTEN / max(rate, 0 if mixes_slowly else min(rates, default=0))
        own = (component.failure_rate or 0.0 for component in struck if isinstance(component, Unit))
        fastest = max([rate / cause.beta_of("detected"), *own])
        first = 1 / (min(cause.units, 1e6) * (max(rates, default=0) + fastest))
        growth = 2 if rate > max(rates, default=0) else 3  # the system is then up only in the far tail
        panels = max(math.ceil(math.log(last / first, growth)), 1)
        self._edges = np.append(0, np.geomspace(first, last, 1 + panels))

    def __len__(self) -> int:
        return len(_NODES) * (len(self._edges) - 1) + 2

    def nodes(self, times: Floats) -> tuple[Floats, Floats]:
        """The time since the shock in each scenario but the last, and the weights of all."""
        rate, edges = self.rate, np.minimum(self._edges[:, None], times)
        widths = np.diff(edges, axis=0)[:, None]
        since = (edges[:-1, None] + widths * (_NODES[:, None] + 1) / 2).reshape(len(self) - 2, len(times))
        weights = (widths * _WEIGHTS[:, None] / 2).reshape(since.shape) * rate * np.exp(-rate * since)
        long_ago = np.exp(-rate * edges[-1]) * -np.expm1(-rate * (times - edges[-1]))
        forgotten = np.minimum(2 * self._edges[-1], times)  # at the last edge itself, a trace of 4e-11 would remain
        return np.vstack([since, forgotten]), np.vstack([weights, long_ago, np.exp(-rate * times)])

    def weights(self, instants: Instants) -> Floats:
        return self.nodes(instants.ages)[1]

    def moment(self, component: Component, instants: Instants) -> Moment:
        """What a struck component does in each scenario."""
        assert component.chain is not None
        return as_moment(self.expected(component.chain, component.chain.rewards, instants))

    def expected(self, chain: MarkovChain, rewards: Floats, instants: Instants) -> Floats:
        """For each column of a struck chain's `rewards`, its mean in each scenario."""
        distinct, places = np.unique(instants.ages, return_inverse=True)
        since = self.nodes(distinct)[0]
        ago, which = np.unique(since, return_inverse=True)  # late times share their nodes
        struck = chain.expected(ago, rewards, after_shock=True)[:, which.reshape(since.shape)]
        return np.concatenate([struck, chain.expected(distinct, rewards)[:, None]], axis=1)[..., places]
