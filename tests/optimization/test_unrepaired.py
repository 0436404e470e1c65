"""Allocation for availability in the long run, where something is never repaired."""

import math

import pytest

from standfast.optimization import Choice, LifeCycle, allocate
from standfast.reliability import Exponential, Part, StandfastError, parallel, series

FAN = Part(name="fan", life=Exponential(mean=1000), resources={"cost": 1})
PUMP = Part(name="pump", life=Exponential(mean=900), repair=Exponential(mean=100), resources={"cost": 5})
FANS = {"fan": Choice([FAN], max=3)}


@pytest.mark.parametrize("system", [FAN, series(PUMP, FAN)], ids=["alone", "in series"])
@pytest.mark.parametrize(
    "question", [{}, {"against": "cost"}, {"against": "cost", "epsilon": [7, 8]}, {"against": "cost", "target": 0.9}]
)
def test_it_is_refused_with_what_to_ask_for(system, question):
    with pytest.raises(StandfastError, match=r'measure: without repair of "fan".*"reliability" at a "time"'):
        allocate(system, FANS, **question)


def test_the_life_cycle_cost_is_refused_too():
    with pytest.raises(StandfastError, match='life_cycle: without repair of "fan"'):
        allocate(FAN, FANS, life_cycle=LifeCycle(horizon=1000, downtime_cost=1))


def test_what_it_says_to_ask_for_is_answered():
    (row,) = allocate(FAN, FANS, measure="reliability", time=1000).tables["designs"]
    assert row["failure"] == pytest.approx((1 - math.exp(-1)) ** 3)


def test_a_system_that_outlasts_its_unrepaired_part_is_answered():
    (row,) = allocate(parallel(series(PUMP, PUMP), FAN), FANS).tables["designs"]
    assert row["success"] == pytest.approx(0.81)
    front = allocate(FAN, {"fan": Choice([FAN, PUMP], max=1)}, against="cost")
    assert [row["success"] for row in front.tables["designs"]] == pytest.approx([0, 0.9])
