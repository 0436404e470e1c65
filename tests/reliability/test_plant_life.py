"""With a plant life, figures are means from new, and they lead."""

import math

import pytest
from samples import diagram, exponential, plan, project, study, weibull

from standfast.main import CATALOGUE
from standfast.reliability import load, series
from standfast.reliability.base.errors import StandfastError
from standfast.reliability.edits.time_unit import in_time_unit
from standfast.reliability.rbd.overview import overview
from standfast.reliability.rbd.targets import verdicts

PUMP = exponential(900, 100, cost=5) | {"capacity": 10, "lead_time": 50, "repair_cost": 1}
SINGLE = project("in>A>out", {"p": PUMP}, plant_life=200)
MEAN = 0.1 * (1 + math.expm1(-200 / 90) * 90 / 200)
RENEWED = weibull(3, 60_000, 48) | {"preventive": {"age": 8760, "duration": 24}}
IN_STEP = project(diagram("in>A>out", A={"units": {"p": 2}}), {"p": RENEWED}, targets={"availability": 0.9999})


def test_the_means_from_new_stand_beside_the_long_run():
    system, production = study(SINGLE, "system")["values"], study(SINGLE, "production", demand=10)["values"]
    assert (system["life_unavailability"], system["steady_unavailability"]) == pytest.approx((MEAN, 0.1))
    assert (production["life_production_loss"], production["production_loss"]) == pytest.approx((MEAN, 0.1))
    assert overview(SINGLE, "main").figures["availability"].value == pytest.approx(1 - MEAN)
    assert plan("system", SINGLE, diagram="main").summary.startswith("Over the plant's life of 200 h")
    assert "life_unavailability" not in study(SINGLE.but(plant_life=None), "system")["values"]


def test_spares_and_costs_count_over_the_life():
    failures = (1 - MEAN) * 200 / 900
    assert study(SINGLE, "spares")["tables"]["stock"][0]["demand_per_year"] == pytest.approx(failures / 200 * 8760)
    cost = study(SINGLE, "life_cycle_cost", horizon=200, downtime_cost=3)["values"]
    assert cost["total"] == pytest.approx(5 + failures + 3 * 200 * MEAN)


def test_units_renewed_in_step_miss_a_target_that_the_long_run_meets():
    """Both stop for 24 h in each of 24 whole cycles, unless one has failed before."""
    over_life = IN_STEP.but(plant_life=25 * 8760)
    both_sound = math.exp(-2 * (8760 / 60_000) ** 3)
    hours = sum(24 * both_sound**cycle for cycle in range(1, 25))
    assert study(over_life, "system")["values"]["life_downtime_per_year"] == pytest.approx(hours / 25, rel=0.01)
    met = [verdicts(one, "main", overview(one, "main").figures)[0].is_met for one in (IN_STEP, over_life)]
    assert met == [True, False]


@pytest.mark.parametrize("kind", ["system", "downtime", "importance", "cut_sets", "production", "sweep", "allocation"])
def test_without_a_plant_life_the_long_run_of_units_in_step_has_a_warning(kind):
    inputs = CATALOGUE[kind].defaults(IN_STEP, "main")
    assert any("give the project a plant life" in note for note in plan(kind, IN_STEP, **inputs).notes)
    assert "give the project a plant life" in overview(IN_STEP, "main").warning


def test_it_follows_the_time_unit_and_the_python_api():
    assert in_time_unit(SINGLE, "d", CATALOGUE).plant_life == pytest.approx(200 / 24)
    system = load(SINGLE.but(plant_life=None)).with_plant_life(200)
    for one in (system, load(SINGLE), series(system, name="Plant")):
        assert one.figures().values["life_unavailability"] == pytest.approx(MEAN)
    with pytest.raises(StandfastError, match="must be"):
        system.with_plant_life(0)
