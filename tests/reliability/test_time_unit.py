"""Converting a project to another unit of time changes no figure."""

import math
from typing import Annotated

import numpy as np
import pytest
from laws import FRAILTIES, USUAL
from samples import GAS, exponential, project

from standfast.main import CATALOGUE, StandfastError, load_project
from standfast.reliability.base.marks import PerTimeUnit, Time
from standfast.reliability.base.record import Amount
from standfast.reliability.edits.fitted import give_life, origin_text
from standfast.reliability.edits.time_unit import in_time_unit
from standfast.reliability.project.model import Project
from standfast.reliability.project.placeholders import placeholder_part

EXAMPLES = {file.name.removesuffix(".rbd.json"): file for file in sorted(GAS.parent.glob("*.rbd.json"))}
YEAR = 8760
# A density has a unit, so its logarithm moves with that.
OF_LOG_DENSITY = {"log_likelihood", "aic", "aicc", "inaccuracy", "entropy"}


def in_years(drawn):
    return in_time_unit(drawn, "y", CATALOGUE)


def figures(result):
    cells = [(value.quantity, value.cell) for value in result.values]
    cells += (pair for table in result.tables for row in table.rows for pair in zip(table.columns, row, strict=True))
    return [(quantity, cell) for quantity, cell in cells if quantity.key not in OF_LOG_DENSITY]


def assert_same_figures(drawn, converted, study, factor=1 / YEAR):
    """A column with no unit of its own, such as that of a law's estimates, may hold any power or logarithm of time."""
    before, after = (figures(CATALOGUE.run(one, study)) for one in (drawn, converted))
    for (quantity, old), (same, new) in zip(before, after, strict=True):
        if not isinstance(old, float) or not math.isfinite(old):
            continue
        if quantity.complement:
            allowed = [old]
        elif quantity.unit == drawn.time_unit and same.unit == converted.time_unit:
            allowed = [old * factor]
        else:
            allowed = [old + math.log(factor), *(old * factor**power for power in (0, 1, -1, 2, -2))]
        assert any(math.isclose(new, value, rel_tol=1e-5) for value in allowed), (study, quantity.key, old, new)


@pytest.mark.parametrize("example", EXAMPLES)
def test_an_example_has_the_same_figures_and_converts_back_whole(example):
    drawn = load_project(EXAMPLES[example])
    unit = "y" if drawn.time_unit == "h" else "h"
    converted = in_time_unit(drawn, unit, CATALOGUE)
    factor = converted.mission / drawn.mission
    for study in drawn.studies:
        assert_same_figures(drawn, converted, study, factor)
    assert in_time_unit(converted, drawn.time_unit, CATALOGUE) == drawn


LIVES = {"rows": [{"time": t} for t in (120, 340, 540, 800, 950, 1300)] + [{"time": 90, "until": 200, "entry": 20}]}
SWEEP = {"kind": "sweep", "diagram": "main", "points": 3, "figure": "unreliability", "time": 500}
STUDIES = {
    "a mean": SWEEP | {"part": "worn", "parameter": "mtbf", "start": 500, "stop": 900},
    "a shape": SWEEP | {"part": "worn", "parameter": "shape", "start": 1, "stop": 3},
    "a shape that is a time": SWEEP | {"part": "drifting", "parameter": "shape", "start": 1000, "stop": 3000},
    "a logarithm": SWEEP | {"part": "tired", "parameter": "mu", "start": 6, "stop": 8},
    "a held scale": {"kind": "fit", "dataset": "d", "model": "weibull", "fixed": {"scale": 700}, "times": [300]},
    "a held slope": {"kind": "fit", "dataset": "d", "model": "glfr", "fixed": {"b": 1e-6, "theta": 1}, "times": [300]},
    "a cost of variance": {"kind": "random_size_plan", "rate": 0.01, "failures": 3, "most_units": 8}
    | {"probability": 0.6, "time_cost": 2, "variance_cost": 0.1},
    "a nested record": {"kind": "allocation", "diagram": "main", "choices": {"A": {"parts": ["worn"], "max": 4}}}
    | {"life_cycle": {"horizon": 50_000, "downtime_cost": 0.4, "discount_rate": 0.05}},
}


@pytest.mark.parametrize("study", STUDIES)
def test_inputs_whose_unit_is_not_plain(study):
    lives = {
        "worn": {"model": "weibull", "shape": 2, "scale": 900, "location": 50},
        "drifting": {"model": "inverse_gaussian", "mean": 900, "shape": 2000},
        "tired": {"model": "lognormal", "mu": 7, "sigma": 0.5},
    }
    parts = {name: exponential(1, 8, cost=20) | {"life": life} for name, life in lives.items()}
    blocks = {block: {"units": {part: 1}} for block, part in zip("ABC", parts, strict=True)}
    main = {"blocks": blocks, "links": [["in", "A"], ["A", "B"], ["B", "C"], ["C", "out"]]}
    drawn = project(main, parts, datasets={"d": LIVES}, studies={study: STUDIES[study]})
    assert_same_figures(drawn, in_years(drawn), study)


@pytest.mark.parametrize("kind", [study.kind for study in CATALOGUE if study.kind.endswith("_plan")])
def test_a_plan_is_the_same(kind):
    drawn = project("in>A>out", {"p": exponential(1000)})
    inputs = CATALOGUE[kind].defaults(drawn, "main")
    if kind == "removal_plan":  # its own range of slopes is round in whatever unit
        inputs |= {"least_slope": -0.01, "most_slope": 0.01}
    drawn = drawn.but(studies={"s": {"kind": kind, **inputs}})
    assert_same_figures(drawn, in_years(drawn), "s")


@pytest.mark.parametrize("law", [*USUAL.values(), *FRAILTIES.values()])
def test_every_law_survives_as_long(law):
    drawn = Project.of(parts={"p": {"life": law}})
    old, new = (one.parts["p"].life for one in (drawn, in_years(drawn)))
    times = old.median * np.array([0.5, 1, 1.5])
    assert new.survival(times / YEAR).success == pytest.approx(old.survival(times).success, rel=1e-9)


def test_a_law_of_stress_is_not_one_of_time():
    inputs = CATALOGUE["stress_strength"].defaults(Project(), "")
    drawn = Project.of(studies={"s": {"kind": "stress_strength", **inputs}})
    assert in_years(drawn).studies == drawn.studies


def test_a_new_field_needs_only_its_mark():
    class Larger(Project):
        overhauls: tuple[Time, ...] = ()
        rent: Annotated[Amount, PerTimeUnit] | None = None
        wait: Time = 4380.0
        weight: Amount = 0

    converted = in_years(Larger.of(overhauls=[8760, 17520], rent=2, weight=5))
    assert (converted.overhauls, converted.rent, converted.wait, converted.weight) == ((1, 2), 17520, 0.5, 5)


def test_a_fit_stays_current_and_a_placeholder_stays_marked():
    fit = {"kind": "fit", "dataset": "d", "model": "weibull"}
    drawn = Project.of(parts={"new": placeholder_part()}, datasets={"d": LIVES}, studies={"s": fit})
    drawn = give_life(drawn, "fitted", CATALOGUE.run(drawn, "s").fitted)
    converted = in_years(drawn)
    assert origin_text(converted, converted.parts["fitted"]) == 'Fitted to "d".'
    assert converted.parts["new"].placeholders == ("life", "repair")
    changed = in_years(drawn.but(datasets={"d": {"rows": LIVES["rows"][1:]}}))
    assert "have changed since" in origin_text(changed, changed.parts["fitted"])


def test_what_cannot_be_converted_is_named():
    with pytest.raises(StandfastError, match='"cycles" has no known length'):
        in_time_unit(Project(), "cycles", CATALOGUE)
    with pytest.raises(StandfastError, match="parts > p > life > mean: must be at most"):
        in_time_unit(Project.of(parts={"p": exponential(1e99)}), "s", CATALOGUE)
