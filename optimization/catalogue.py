"""The studies of this package."""

from standfast.optimization.allocation.study import ALLOCATION

STUDIES = (ALLOCATION,)
