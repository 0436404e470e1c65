"""The studies of this package."""

from standfast.reliability.ageing.study import AGEING
from standfast.reliability.composite.study import COMPOSITE
from standfast.reliability.orders.compare import COMPARE
from standfast.reliability.orders.ranking import RANKING
from standfast.reliability.orders.signature import SIGNATURE
from standfast.reliability.system.study import SYSTEM

STUDIES = (SYSTEM, COMPARE, RANKING, SIGNATURE, AGEING, COMPOSITE)
