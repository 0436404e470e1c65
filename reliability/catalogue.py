"""The studies of this package."""

from standfast.reliability.system.study import SYSTEM

STUDIES = (SYSTEM,)
