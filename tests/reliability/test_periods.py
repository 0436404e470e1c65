"""Figures over a period: the long run, the time from new up to a horizon, and one instant."""

import math

import numpy as np
import pytest
from samples import diagram, exponential, project, standby, struck, weibull
from scipy.integrate import quad
from scipy.linalg import expm

from standfast.reliability.base.errors import NeedsSimulation
from standfast.reliability.base.periods import LONG_RUN, At, FromNew
from standfast.reliability.project.hierarchy import Hierarchy
from standfast.reliability.rbd.analysis.outages import outages
from standfast.reliability.rbd.capacity.output import Output
from standfast.reliability.rbd.capacity.ratings import Ratings
from standfast.reliability.rbd.components.assembly import Components
from standfast.reliability.rbd.evaluation.model import Model
from standfast.reliability.rbd.importance.elements import Elements
from standfast.reliability.rbd.importance.shares import Shares

PUMP = exponential(9000, 500) | {"capacity": 50}
PAIR = diagram("in>A>out", A={"units": {"p": 2}})
A_AND_B = {"A": {"units": {"a": 1}}, "B": {"units": {"b": 1}}}


def figures(drawn, period):
    return outages(Model(drawn, "main").system, period)


def shares(drawn, period):
    return Shares(Hierarchy(drawn, "main"), Components(drawn.parts), period)


def output(drawn, demand, period):
    return Output(Ratings(Hierarchy(drawn, "main")), demand, period, Components(drawn.parts))


def parts_of(found):
    """The unavailability and the frequency that each block is blamed for."""
    return {item.name: tuple(share * [found.down, found.frequency]) for item, share in found.items.items()}


def down_at(time, life=9000, repair=500):
    return repair / (life + repair) * -math.expm1(-time / life - time / repair)


def mean(curve, horizon):
    return quad(curve, 0, horizon, epsabs=0, epsrel=1e-11)[0] / horizon


def scheduled(up, down):
    return {"life": {"model": "constant", "value": up}, "repair": {"model": "constant", "value": down}}


def test_a_pair_over_each_period():
    drawn = project(PAIR, {"p": PUMP})
    assert figures(drawn, LONG_RUN).down == pytest.approx(1 / 19**2, rel=1e-12)
    instant = figures(drawn, At(700))
    assert instant.down == pytest.approx(down_at(700) ** 2, rel=1e-12)
    assert math.isnan(instant.frequency)
    down = mean(lambda t: down_at(t) ** 2, 2000)
    frequency = mean(lambda t: 2 * down_at(t) * (1 - down_at(t)) / 9000, 2000)
    for found in (figures(drawn, FromNew(2000)), shares(drawn, FromNew(2000))):
        assert (found.up, found.down, found.frequency) == pytest.approx((1 - down, down, frequency), rel=1e-9)


def test_blocks_in_series_share_the_time_that_both_are_down():
    drawn = project(diagram("in>A>B>out", **A_AND_B), {"a": PUMP, "b": exponential(800, 30)})
    blamed = parts_of(shares(drawn, FromNew(2000)))
    both_up = mean(lambda t: (1 - down_at(t)) * (1 - down_at(t, 800, 30)), 2000)
    down = mean(lambda t: down_at(t) * (1 - down_at(t, 800, 30) / 2), 2000)
    assert blamed["A"] == pytest.approx((down, both_up / 9000), rel=1e-9)
    assert blamed["B"] == pytest.approx((1 - both_up - down, both_up / 800), rel=1e-9)


def test_what_is_never_repaired_fails_once():
    found = shares(project("in>A>out", {"p": weibull(0.5, 1000)}), FromNew(2000))
    assert found.down == pytest.approx(mean(lambda t: -math.expm1(-math.sqrt(t / 1000)), 2000), rel=1e-8)
    assert found.frequency * 2000 == pytest.approx(-math.expm1(-math.sqrt(2)), rel=1e-7)


def test_a_lognormal_life_that_hardly_ever_ends_early():
    """By the renewal theorem, the failures up to a late time T number T/m + (v − m²) / 2m² + MTTR/m."""
    part = exponential(1, 24) | {"life": {"model": "lognormal", "mu": 9.6, "sigma": 0.6}}
    life = math.exp(9.6 + 0.6**2 / 2)
    cycle, variance = life + 24, life**2 * math.expm1(0.6**2) + 24**2
    failures = (219_000 + 24) / cycle + (variance - cycle**2) / (2 * cycle**2)
    found = figures(project("in>A>out", {"p": part}), FromNew(219_000))
    assert found.frequency * 219_000 == pytest.approx(failures, rel=1e-4)
    assert found.down * 219_000 == pytest.approx(24 * (failures - 24 / cycle), rel=1e-4)


def test_a_common_cause_from_new_against_its_chain():
    drawn = project(struck(PAIR, Flood=(["A"], 0.2)), {"p": PUMP})
    own, shock, repair = 0.8 / 9000, 0.2 / 9000, 1 / 500
    rates = np.array([[0, 2 * own, shock], [repair, 0, own + shock], [0, 2 * repair, 0]])
    generator = rates - np.diag(rates.sum(axis=1))
    states = np.array([mean(lambda t, i=i: expm(generator * t)[0, i], 2000) for i in range(3)])
    found = shares(drawn, FromNew(2000))
    assert found.down == pytest.approx(states[2], rel=1e-7)
    assert parts_of(found)["Flood"][1] == pytest.approx(shock * states[:2].sum(), rel=1e-7)
    assert parts_of(found)["A"][1] == pytest.approx(own * states[1], rel=1e-7)
    assert output(drawn, 100, FromNew(2000)).distribution[1] == pytest.approx(states[::-1], rel=1e-7)


def test_tests_from_new():
    part = exponential(5000) | {"test": {"interval": 1000}}
    whole, half = (length * mean(lambda t: math.expm1(-t / 5000) ** 2, length) for length in (1000, 500))
    assert shares(project(PAIR, {"p": part}), FromNew(2500)).down == pytest.approx((2 * whole + half) / 2500, rel=1e-9)


def test_certain_stops_are_counted_and_blamed():
    """A is down in 90–100 and 190–200, and B in 95–115 and 210–230."""
    drawn = project(diagram("in>A>B>out", **A_AND_B), {"a": scheduled(90, 10), "b": scheduled(95, 20)})
    blamed = parts_of(shares(drawn, FromNew(250)))
    assert blamed["A"] == pytest.approx((17.5 / 250, 2 / 250), rel=1e-9)
    assert blamed["B"] == pytest.approx((37.5 / 250, 1 / 250), rel=1e-9)


def test_renewals_at_different_ages_are_all_counted():
    """Neither unit is repaired, and A's stops at 400 and 810 never meet B's at 700."""
    parts = {
        "a": exponential(5000) | {"preventive": {"age": 400, "duration": 10}},
        "b": exponential(5000) | {"preventive": {"age": 700, "duration": 10}},
    }
    drawn = project(diagram("in>A>B>out", **A_AND_B), parts)
    starts, ends = np.array([0, 410, 710, 820]), np.array([400, 700, 810, 1000])
    # Each stretch that begins with both sound ends in one outage, unless it is the last and they stay so.
    hours_run = 2 * starts - [0, 10, 20, 30]
    expected = np.exp(-hours_run / 5000).sum() - math.exp(-(2 * ends[-1] - 30) / 5000)
    assert figures(drawn, FromNew(1000)).frequency * 1000 == pytest.approx(expected, rel=1e-7)
    assert shares(drawn, FromNew(1000)).frequency * 1000 == pytest.approx(expected, rel=1e-7)


def test_pumps_that_are_renewed_on_the_same_day():
    """The figure is from a plain simulation."""
    pump = weibull(3, 60_000, 100) | {"preventive": {"age": 8760, "duration": 24}, "capacity": 50}
    drawn, life = project(PAIR, {"p": pump}), FromNew(219_000)
    found = figures(drawn, life)
    assert found.down == pytest.approx(0.002435, rel=0.03)
    assert found.down > 100 * figures(drawn, LONG_RUN).down
    blamed = shares(drawn, life)
    assert (blamed.down, blamed.frequency) == pytest.approx(found[1:], rel=1e-3)
    assert output(drawn, 50, life).mean_shortfall / 50 == pytest.approx(found.down, rel=1e-3)


def test_output_over_each_period():
    drawn = project(diagram("in>A>out in>B>out", **A_AND_B), {"a": PUMP, "b": exponential(800, 30) | {"capacity": 20}})
    assert output(drawn, 70, LONG_RUN).mean_shortfall == pytest.approx(50 / 19 + 20 * 3 / 83, rel=1e-12)
    assert output(drawn, 50, At(700)).loss_of_load.at(0)[1] == pytest.approx(down_at(700), rel=1e-12)
    found = output(drawn, 70, FromNew(2000))
    losses = {"A": 50 * mean(down_at, 2000), "B": 20 * mean(lambda t: down_at(t, 800, 30), 2000)}
    assert found.mean_shortfall == pytest.approx(sum(losses.values()), rel=1e-9)
    assert {leaf.place[-1]: loss for leaf, loss in found.losses().items()} == pytest.approx(losses, rel=1e-8)


@pytest.mark.parametrize("period", [LONG_RUN, FromNew(1000), At(1000)])
def test_want_of_a_method_is_one_type(period):
    drawn = project(diagram("in>A>out", A=standby({"p": 2})), {"p": weibull(2, 900, 10) | {"capacity": 5}})
    elements = Elements(drawn, "main", True, Components(drawn.parts))
    for ask in (lambda: figures(drawn, period), lambda: output(drawn, 5, period)):
        with pytest.raises(NeedsSimulation, match=r"is repaired, for which the exact method needs .* states$"):
            ask()
    with pytest.raises(NeedsSimulation):
        elements.cases("availability", getattr(period, "time", None))


@pytest.mark.parametrize("ask", [figures, shares])
def test_too_many_stops_need_a_simulation(ask):
    with pytest.raises(NeedsSimulation, match="too many tests or stops"):
        ask(project(PAIR, {"p": scheduled(9, 1)}), FromNew(1e7))


@pytest.mark.parametrize("ask", [figures, shares])
@pytest.mark.parametrize("period", [LONG_RUN, FromNew(1000)])
def test_a_stop_that_meets_a_start_needs_a_simulation(ask, period):
    blocks = A_AND_B | {"C": {"units": {"p": 1}}, "D": {"units": {"p": 1}}}
    parts = {"a": scheduled(80, 10), "b": scheduled(90, 10), "p": PUMP}
    with pytest.raises(NeedsSimulation, match="stops just as another starts"):
        ask(project(diagram("in>A>C>out in>B>D>out", **blocks), parts), period)


def test_a_figure_that_the_data_cannot_give_is_missing():
    drawn = project(PAIR, {"p": {"life": {"model": "fixed", "availability": 0.9}}})
    for period in (LONG_RUN, FromNew(10)):
        for found in (figures(drawn, period), shares(drawn, period)):
            assert found.down == pytest.approx(0.01)
            assert math.isnan(found.frequency)
