"""A kind of hardware, and its maintenance."""

from collections.abc import Mapping
from dataclasses import dataclass

from standfast.reliability.api.arguments import expect, given, name_of
from standfast.reliability.api.laws import Fixed, Law, model_law
from standfast.reliability.api.recipes import OneUnit
from standfast.reliability.api.system import System
from standfast.reliability.project import part as model
from standfast.reliability.project.diagram import UnitsBlock


@dataclass(frozen=True, kw_only=True)
class ProofTest:
    """Failures stay hidden until a test finds them, at `offset` + k · `interval`.

    The share `detected` is known at once (diagnostic coverage). Each test finds the share `coverage` of the hidden
    failures, and the full tests, every `full_interval`, find the rest.

    >>> from standfast.reliability import Exponential, Part, ProofTest
    >>> valve = Part(name="valve", life=Exponential(rate=1e-6), test=ProofTest(interval=8760, detected=0.6))
    >>> round(valve.unavailability(), 5)
    0.00175
    """

    interval: float
    offset: float = 0
    detected: float = 0
    coverage: float = 1
    full_interval: float | None = None


@dataclass(frozen=True, kw_only=True)
class Preventive:
    """Age replacement: a unit that reaches the `age` is made as good as new. That takes the `duration`, at a `cost`.

    >>> from standfast.reliability import Exponential, Part, Preventive, Weibull
    >>> life, repair = Weibull(shape=3, scale=1000), Exponential(mean=50)
    >>> seal = Part(name="seal", life=life, repair=repair, preventive=Preventive(age=400, duration=4))
    >>> round(seal.availability(), 3), round(Part(name="seal", life=life, repair=repair).availability(), 3)
    (0.983, 0.947)
    """

    age: float
    duration: float = 0
    cost: float = 0


class Part(System):
    """A kind of hardware. Each mention of it in a system is one unit, which fails on its own.

    Without a `repair`, a failed unit stays failed. A `delay` passes before each repair starts. `resources` has what one
    unit uses, such as its cost or weight, and `capacity` what it delivers. `repair_cost` is for the life-cycle cost and
    `lead_time` for the stock of spares. A part is also a `System` of one unit.

    >>> from standfast.reliability import Exponential, Part
    >>> pump = Part(name="pump", life=Exponential(mean=900), repair=Exponential(mean=100), resources={"cost": 5})
    >>> pump.availability()
    0.9
    """

    def __init__(
        self,
        name: str,
        *,
        life: Law | Fixed,
        repair: Law | None = None,
        delay: Law | None = None,
        resources: Mapping[str, float] | None = None,
        capacity: float | None = None,
        test: ProofTest | None = None,
        preventive: Preventive | None = None,
        repair_cost: float | None = None,
        lead_time: float | None = None,
        description: str | None = None,
        source: str | None = None,
    ) -> None:
        laws = {"life": life, "repair": repair, "delay": delay}
        others = {
            "resources": resources,
            "capacity": capacity,
            "test": None if test is None else expect(test, ProofTest, "a ProofTest", "test"),
            "preventive": None if preventive is None else expect(preventive, Preventive, "a Preventive", "preventive"),
            "repair_cost": repair_cost,
            "lead_time": lead_time,
            "description": description,
            "source": source,
        }
        self._name, self._life, self._repair = name_of(name), life, repair
        held = {key: model_law(law, key) for key, law in laws.items() if law is not None}
        self._part = model.Part.checked(held | given(**others))
        arguments = {"name": self._name, **laws, **others}
        self._text = ", ".join(f"{key}={value!r}" for key, value in arguments.items() if value is not None)
        super().__init__(OneUnit("", (), {self._name: self._part}, UnitsBlock(units={self._name: 1})), {})

    @property
    def name(self) -> str:
        """Its name in the parts table."""
        return self._name

    @property
    def life(self) -> Law | Fixed:
        """The law of its time to failure."""
        return self._life

    @property
    def repair(self) -> Law | None:
        """The law of its time to repair."""
        return self._repair

    @property
    def resources(self) -> dict[str, float]:
        """What one unit uses."""
        return dict(self._part.resources)

    def __repr__(self) -> str:
        return f"Part({self._text})"
