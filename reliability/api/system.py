"""A system, its figures and its studies."""

import os
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Literal, overload

import numpy as np

from standfast.reliability.api.arguments import (
    Demand,
    Times,
    demand_of,
    expect,
    fraction_of,
    given,
    name_of,
    shaped,
    time_array,
)
from standfast.reliability.api.drawing import drawn
from standfast.reliability.api.recipes import Drawn, Recipe
from standfast.reliability.api.result import Result, file_path
from standfast.reliability.base.chances import Floats
from standfast.reliability.base.errors import StandfastError, unknown, within
from standfast.reliability.base.text import writing
from standfast.reliability.catalogue import STUDIES
from standfast.reliability.project.diagram import PATH_STEP, SubDiagram, UnitsBlock
from standfast.reliability.project.files import load_project, save_project
from standfast.reliability.project.model import Project
from standfast.reliability.project.nesting import outermost
from standfast.reliability.project.references import locate
from standfast.reliability.studies.declaration import Catalogue
from standfast.reliability.studies.inputs import hardware_paths

if TYPE_CHECKING:
    from standfast.reliability.api.numbers import Numbers

Measure = Literal["availability", "reliability"]

CATALOGUE = Catalogue(STUDIES)
_MOST_SHOWN = 30


class System:
    """A reliability block diagram. It is made by `series`, `parallel` and their like, or by `load`, and is immutable.

    The methods that give a number are exact, unless they say otherwise. Where no exact method applies they simulate,
    and warn with the interval. The others give a `Result`, which says how it was found. A figure that the data cannot
    give raises `StandfastError`, with the reason.

    >>> from standfast.reliability import Exponential, Part, parallel, series
    >>> pump = Part(name="pump", life=Exponential(mean=900), repair=Exponential(mean=100))
    >>> series(parallel(pump, pump, name="Feed"), pump, name="Station")
    System "Station"
      Feed: 2 × pump, 1 must work
      pump: 1 × pump
    """

    def __init__(self, recipe: Recipe, settings: Mapping[str, object]) -> None:
        self._recipe = expect(recipe, Recipe, "made by series, parallel or their like, or by load", "system")
        self._settings = settings

    @cached_property
    def _drawn(self) -> tuple[Project, str]:
        return drawn(self._recipe, self._settings)

    @property
    def project(self) -> Project:
        """The system as a project, for the functions of `standfast.main`."""
        return self._drawn[0]

    @property
    def name(self) -> str:
        """The name of its diagram."""
        return self._drawn[1]

    @property
    def blocks(self) -> list[str]:
        """The names of its blocks. One inside a train has a path, such as "Trains > Compressor"."""
        return list(hardware_paths(*self._drawn))

    def with_units(self, *, time: str | None = None, capacity: str | None = None) -> "System":
        """The same numbers, read in these units. Times are otherwise in hours, "h". Nothing is converted.

        >>> from standfast.reliability import Exponential, Part
        >>> roof = Part(name="roof", life=Exponential(mean=20), repair=Exponential(mean=0.1))
        >>> round(roof.with_units(time="y").figures().values["outages_per_year"], 3)
        0.05
        """
        units = {f"{key}_unit": name_of(unit, key) for key, unit in given(time=time, capacity=capacity).items()}
        return System(self._recipe, {**self._settings, **units})

    def with_plant_life(self, life: float) -> "System":
        """The same system, in a plant that is run for so long from new. Its studies then give means over that life.

        >>> from standfast.reliability import Exponential, Part
        >>> pump = Part(name="pump", life=Exponential(mean=900), repair=Exponential(mean=100))
        >>> round(pump.with_plant_life(1000).figures().values["life_availability"], 3)
        0.909
        """
        return System(self._recipe, {**self._settings, "plant_life": Project.checked({"plant_life": life}).plant_life})

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a project file, which the window opens and `standfast report` takes.

        >>> from standfast.reliability import Exponential, Part, load, parallel
        >>> fan = Part(name="fan", life=Exponential(mean=20_000))
        >>> parallel(fan, fan, name="Fans").save("fans.rbd.json")
        >>> load("fans.rbd.json").blocks
        ['Fans']
        """
        save_project(self.project, file_path(path))

    @overload
    def availability(self, times: float | None = None) -> float: ...
    @overload
    def availability(self, times: Times) -> Floats: ...
    def availability(self, times: float | Times | None = None) -> float | Floats:
        """The chance of being up: in the long run (steady state), or at each time from new.

        In the long run, a unit that is never repaired has failed. Laws that are not exponential make the figures over
        time numerical, to about 5 digits, and so does preventive renewal in the long run.

        >>> from standfast.reliability import Exponential, Part, parallel
        >>> pump = Part(name="pump", life=Exponential(mean=900), repair=Exponential(mean=100))
        >>> round(parallel(pump, pump).availability(), 6), parallel(pump, pump).availability([0, 100]).round(4)
        (0.99, array([1.    , 0.9955]))
        """
        return self._availability(times, 0)

    @overload
    def unavailability(self, times: float | None = None) -> float: ...
    @overload
    def unavailability(self, times: Times) -> Floats: ...
    def unavailability(self, times: float | Times | None = None) -> float | Floats:
        """One minus `availability`, with all its digits however small it is.

        >>> from standfast.reliability import Fixed, Part, parallel
        >>> link = Part(name="link", life=Fixed(unavailability=1e-6))
        >>> f"{parallel(link, link, link, link).unavailability():.6g}"
        '1e-24'
        """
        return self._availability(times, 1)

    @overload
    def reliability(self, times: float) -> float: ...
    @overload
    def reliability(self, times: Times) -> Floats: ...
    def reliability(self, times: float | Times) -> float | Floats:
        """The chance of lasting to each time from new, if nothing is repaired or renewed. `figures` has it with repair.

        Standby with laws that are not exponential makes it numerical.

        >>> from standfast.reliability import Exponential, Part, parallel
        >>> fan = Part(name="fan", life=Exponential(mean=1000))
        >>> parallel(fan, fan).reliability([100, 1000]).round(4)
        array([0.9909, 0.6004])
        """
        return self._over_time("reliability", lambda at: self._numbers.reliability(at).success, times)

    @overload
    def unreliability(self, times: float) -> float: ...
    @overload
    def unreliability(self, times: Times) -> Floats: ...
    def unreliability(self, times: float | Times) -> float | Floats:
        """One minus `reliability`, with all its digits however small it is.

        >>> from standfast.reliability import Exponential, Part, parallel
        >>> fan = Part(name="fan", life=Exponential(mean=1e10))
        >>> f"{parallel(fan, fan).unreliability(1):.6g}"
        '1e-20'
        """
        return self._over_time("reliability", lambda at: self._numbers.reliability(at).failure, times)

    def mttf(self) -> float:
        """The mean time to failure without repair: the numerical integral of `reliability`.

        >>> from standfast.reliability import Exponential, Part, parallel
        >>> fan = Part(name="fan", life=Exponential(mean=1000))
        >>> round(parallel(fan, fan).mttf())
        1500
        """
        return self._known("MTTF", self._numbers.mttf())

    def mtbf(self) -> float:
        """The mean time between failures in the long run, with repair: one up time and one down time.

        The MTBF of IEC 60050 is the up time alone.

        >>> from standfast.reliability import Exponential, Part, parallel
        >>> pump = Part(name="pump", life=Exponential(mean=900), repair=Exponential(mean=100))
        >>> round(parallel(pump, pump).mtbf())
        5000
        """
        return self._known("MTBF", self._numbers.mtbf())

    def b_life(self, percent: float) -> float:
        """The time by which so many in 100 systems have failed, without repair. It is numerical.

        >>> from standfast.reliability import Exponential, Part, parallel
        >>> fan = Part(name="fan", life=Exponential(mean=1000))
        >>> round(parallel(fan, fan).b_life(10), 1)
        380.1
        """
        return self._known("B-life", self._numbers.b_life(fraction_of(percent)))

    def figures(self, times: Times = (), *, age: float | None = None, percents: Times = ()) -> Result:
        """All its figures, with repair and without, and their plots: the study "system".

        The table "over_time" has a row for each of the `times`, and "b_lives" one for each of the `percents`.
        With an `age`, the system has survived so long, and times count from there.

        >>> from standfast.reliability import Exponential, Part, parallel
        >>> pump = Part(name="pump", life=Exponential(mean=900), repair=Exponential(mean=100))
        >>> round(parallel(pump, pump).figures([8760]).values["downtime_per_year"], 1)
        87.6
        """
        return self._study("system", times=times, age=age, percents=percents)

    def downtime(self) -> Result:
        """Where the downtime and the outages come from, in the long run: the study "downtime".

        >>> from standfast.reliability import Exponential, Part, parallel, series
        >>> pump = Part(name="pump", life=Exponential(mean=900), repair=Exponential(mean=100))
        >>> station = series(parallel(pump, pump, name="Feed"), pump)
        >>> [row["block"] for row in station.downtime().tables["blocks"]]
        ['pump', 'Feed']
        """
        return self._study("downtime")

    def importance(
        self, *, measure: Measure = "availability", time: float | None = None, expand: bool = False
    ) -> Result:
        """The importance measures of each block, such as Birnbaum's: the study "importance".

        Without a `time`, they are for the long run. With `expand`, the blocks inside trains are listed.

        >>> from standfast.reliability import Fixed, Part, series
        >>> a, b = (Part(name=name, life=Fixed(availability=up)) for name, up in (("A", 0.9), ("B", 0.8)))
        >>> {row["block"]: round(row["birnbaum"], 6) for row in series(a, b).importance().tables["importance"]}
        {'B': 0.9, 'A': 0.8}
        """
        return self._study("importance", measure=measure, time=time, expand=expand)

    def cut_sets(
        self, *, measure: Measure = "availability", time: float | None = None, expand: bool = False, limit: int = 100
    ) -> Result:
        """The likeliest minimal cut and path sets of blocks, up to a `limit` of each: the study "cut_sets".

        >>> from standfast.reliability import Fixed, Part, parallel, series
        >>> a, b, c = (Part(name=name, life=Fixed(availability=0.9)) for name in "ABC")
        >>> [row["blocks"] for row in parallel(series(a, b), c).cut_sets().tables["cut_sets"]]
        [['A', 'C'], ['B', 'C']]
        """
        return self._study("cut_sets", measure=measure, time=time, expand=expand, limit=limit)

    def production(self, demand: Demand, *, time: float | None = None) -> Result:
        """The share of a demand that the parts' capacities deliver: the study "production".

        The `demand` is one level, or the share of the time at each level, such as ``{100: 0.4, 80: 0.6}``.

        >>> from standfast.reliability import Fixed, Part, parallel
        >>> pump = Part(name="half-size pump", life=Fixed(availability=0.9), capacity=50)
        >>> round(parallel(pump, pump).production(100).values["production_availability"], 6)
        0.9
        """
        return self._study("production", demand=demand_of(demand), time=time)

    def safety(self, *, target: float | None = None) -> Result:
        """The PFDavg, PFH and SIL of a proof-tested safety function, held against a `target`: the study "safety".

        >>> from standfast.reliability import Exponential, Part, ProofTest
        >>> valve = Part(name="valve", life=Exponential(rate=1e-6), test=ProofTest(interval=8760))
        >>> round(valve.safety().values["pfd_avg"], 5)
        0.00437
        """
        return self._study("safety", target=target)

    def simulate(
        self,
        horizon: float,
        *,
        runs: int = 1000,
        seed: int = 1,
        crews: int | None = None,
        demand: Demand | None = None,
        age_while_down: bool = True,
        confidence: float = 0.95,
    ) -> Result:
        """Monte Carlo histories from new up to a `horizon`, with confidence intervals: the study "simulation".

        It gives the spread between histories, and can limit the number of repair `crews`.

        >>> from standfast.reliability import Exponential, Part, parallel
        >>> pump = Part(name="pump", life=Exponential(mean=900), repair=Exponential(mean=100))
        >>> round(parallel(pump, pump).simulate(87_600, runs=200, crews=1).values["mean_availability"], 2)
        0.98
        """
        return self._study(
            "simulation",
            horizon=horizon,
            runs=runs,
            seed=seed,
            crews=crews,
            demand=demand_of(demand),
            age_while_down=age_while_down,
            confidence=confidence,
        )

    def _study(self, kind: str, **inputs: object) -> Result:
        return Result(CATALOGUE, self.project, kind, given(diagram=self._drawn[1], **inputs))

    @cached_property
    def _numbers(self) -> "Numbers":
        from standfast.reliability.api.numbers import Numbers

        return Numbers(*self._drawn)

    def _availability(self, times: float | Times | None, side: int) -> float | Floats:
        if times is None:
            return self._known("long-run availability", self._numbers.long_run()[side])
        return self._over_time("availability", lambda at: self._numbers.availability(at)[side], times)

    def _over_time(self, noun: str, figure: Callable[[Floats], Floats], times: float | Times) -> float | Floats:
        array = time_array(times)
        figures = figure(array.ravel()) if array.size else array.ravel()
        self._known(noun, float(figures.sum()))
        return shaped(figures, array)

    def _known(self, noun: str, figure: float) -> float:
        if not np.isnan(figure):
            return float(figure)
        raise StandfastError(f"this system has no {noun}. {self._numbers.gaps()}")

    def _path(self, name: object) -> str:
        """The path of a block, from its own name if no other block has that."""
        paths = self.blocks
        found = [name] if name in paths else [path for path in paths if path.endswith(f"{PATH_STEP}{name}")]
        if len(found) > 1:
            raise StandfastError(f'"{name}" can mean {writing.names(map(str, found))}; give the whole path')
        if not found:
            raise StandfastError(f"{unknown('block', str(name), paths)} (blocks: {writing.names(paths, 12)})")
        return str(found[0])

    def __repr__(self) -> str:
        (project, top), paths = self._drawn, self.blocks
        lines = [f'System "{top}"']
        for path in paths[:_MOST_SHOWN]:
            _, (title, name) = locate(project.diagrams, top, path, trains_too=True)
            block = project.diagrams[title].blocks[name]
            assert isinstance(block, UnitsBlock | SubDiagram)
            words = [" + ".join(f"{count} × {kind}" for kind, count in block.held.items())]
            words += [f"{block.required} must work"] * (block.size > 1)
            words += [block.standby.description] if block.standby else []
            lines.append(f"  {path}: {', '.join(words)}")
        return "\n".join(lines + [f"  … ({len(paths)} blocks in all)"] * (len(paths) > _MOST_SHOWN))

    def __getstate__(self) -> dict[str, object]:
        """The compiled structure may hold decision diagrams, which cannot be pickled."""
        return {key: value for key, value in vars(self).items() if key != "_numbers"}


def system_of_diagram(project: Project, title: str, had_shared: bool = False) -> System:
    settings = {key: getattr(project, key) for key in ("time_unit", "capacity_unit", "plant_life")}
    return System(Drawn(title, (), project, had_shared), {key: value for key, value in settings.items() if value})


def load(source: str | os.PathLike[str] | Project, diagram: str | None = None) -> System:
    """A diagram of a project file, or of a project from `standfast.main`. If it has several plants, name one.

    Saving the system again keeps all else that the project holds.

    >>> from standfast.main import main
    >>> from standfast.reliability import load
    >>> main(["examples", "demo"])  # doctest: +ELLIPSIS
    demo...
    >>> round(load("demo/gas-plant.rbd.json").availability(), 4)
    0.9973
    """
    project = source if isinstance(source, Project) else load_project(file_path(source, "source"))
    with within("diagram"):
        if diagram is None and len(plants := outermost(project)) != 1:
            raise StandfastError(f"name one of {writing.names(plants, 12)}" if plants else "the project has none")
        project.diagram(title := plants[0] if diagram is None else expect(diagram, str, "text"))
    return system_of_diagram(project, title)
