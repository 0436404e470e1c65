"""Reliability block diagrams and life data: laws, parts, systems and their figures.

>>> from standfast.reliability import Exponential, Part, parallel
>>> pump = Part(name="pump", life=Exponential(mean=900), repair=Exponential(mean=100))
>>> round(parallel(pump, pump).availability(), 6)
0.99

The names in `__all__` are public, and are imported on first use. The sub-packages are internal.
"""

from typing import TYPE_CHECKING

from standfast.reliability.base.lazy import lazy_exports

if TYPE_CHECKING:
    from standfast.reliability.api.building import k_out_of_n, network, parallel, series, shared, standby, trains
    from standfast.reliability.api.comparing import compare
    from standfast.reliability.api.fitting import Fit, fit
    from standfast.reliability.api.laws import Constant, Exponential, Fixed, Gamma, Law, Lognormal, Weibull
    from standfast.reliability.api.part import Part, Preventive, ProofTest
    from standfast.reliability.api.result import Result, Table
    from standfast.reliability.api.system import System, load
    from standfast.reliability.base.errors import StandfastError
else:
    __getattr__ = lazy_exports(
        __name__,
        {
            "api.building": ("k_out_of_n", "network", "parallel", "series", "shared", "standby", "trains"),
            "api.comparing": ("compare",),
            "api.fitting": ("Fit", "fit"),
            "api.laws": ("Constant", "Exponential", "Fixed", "Gamma", "Law", "Lognormal", "Weibull"),
            "api.part": ("Part", "Preventive", "ProofTest"),
            "api.result": ("Result", "Table"),
            "api.system": ("System", "load"),
            "base.errors": ("StandfastError",),
        },
    )

__all__ = [
    "Constant",
    "Exponential",
    "Fit",
    "Fixed",
    "Gamma",
    "Law",
    "Lognormal",
    "Part",
    "Preventive",
    "ProofTest",
    "Result",
    "StandfastError",
    "System",
    "Table",
    "Weibull",
    "compare",
    "fit",
    "k_out_of_n",
    "load",
    "network",
    "parallel",
    "series",
    "shared",
    "standby",
    "trains",
]


def __dir__() -> list[str]:
    return __all__
