"""Naming the designs that a simulation cannot tell apart."""

from collections.abc import Callable, Iterator

from standfast.optimization.allocation.doubts import Doubts
from standfast.optimization.allocation.problem import Fillings
from standfast.reliability.base.text import writing
from standfast.reliability.studies.proposal import Offer, Proposal
from standfast.reliability.studies.result import Cell, Quantity, Table


class Ties:
    """`proposal_of` describes a rival, which need not be among the designs on offer."""

    def __init__(self, doubts: Doubts, offer: Offer, proposal_of: Callable[[Fillings], Proposal]) -> None:
        self._offer = offer
        self._rivals = {
            number: list(map(proposal_of, rivals)) for number, rivals in enumerate(doubts.rivals, 1) if rivals
        }

    def sentence(self) -> str:
        if not self._rivals:
            return ""
        if len(self._rivals) > 1:
            return f"The simulation cannot tell {len(self._rivals)} of them from a rival; a table names those."
        ((number, rivals),) = self._rivals.items()
        others = f", or from {writing.counted(len(rivals) - 1, 'other')}" if rivals[1:] else ""
        return f"The simulation cannot tell design {number} from {self._words(number, rivals[0])}{others}."

    def table(self) -> Table:
        columns = (Quantity("design", "Design"), Quantity("rival", "Cannot be told apart from"))
        return Table("ties", "Too close to tell", columns, list(self._rows()))

    def _rows(self) -> Iterator[list[Cell]]:
        for number, rivals in self._rivals.items():
            for rival in rivals:
                yield [number, self._words(number, rival)]

    def _words(self, number: int, rival: Proposal) -> str:
        for other, listed in enumerate(self._offer.proposals, 1):
            if (listed.units, listed.standby) == (rival.units, rival.standby):
                return f"design {other}"
        changes = self._offer.changes(rival, self._offer.proposals[number - 1])
        return "one with " + " and ".join(f"{rival.holding(block)} in {block}" for block in changes)
