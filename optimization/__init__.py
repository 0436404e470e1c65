"""What to choose: redundancy allocation, and plans for life tests.

The names in `__all__` are public, and are imported on first use. The sub-packages are internal.
"""

from typing import TYPE_CHECKING

from standfast.reliability.base.lazy import lazy_exports

if TYPE_CHECKING:
    from standfast.optimization.api import (
        Allocation,
        Choice,
        LifeCycle,
        allocate,
        distribution_free_plan,
        normal_tolerance_plan,
        tolerance_plan,
    )
else:
    __getattr__ = lazy_exports(
        __name__,
        {
            "api": (
                "Allocation",
                "Choice",
                "LifeCycle",
                "allocate",
                "distribution_free_plan",
                "normal_tolerance_plan",
                "tolerance_plan",
            )
        },
    )

__all__ = [
    "Allocation",
    "Choice",
    "LifeCycle",
    "allocate",
    "distribution_free_plan",
    "normal_tolerance_plan",
    "tolerance_plan",
]


def __dir__() -> list[str]:
    return __all__
