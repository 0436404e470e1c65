"""The fill rate where demands come together, against sums over all cases and a plain shelf that is followed."""

import math
import random
from itertools import product

import pytest
from proof_tests import proof_tested
from samples import diagram, exponential, plan, project, standby, struck, study, weibull
from scipy.stats import binom, poisson


def stocked(part, lead_time, **more):
    return {"p": part | {"lead_time": lead_time, **more}}


def block(count, **more):
    return diagram("in>A>out", A={"units": {"p": count}, **more})


def row_of(drawn, fill_rate=0.9):
    found = study(drawn, "spares", fill_rate=fill_rate)
    (row,) = found["tables"]["stock"]
    return row


def assert_within(row, expected):
    width = row["fill_rate_high"] - row["fill_rate_low"]
    assert width < 0.01
    assert row["fill_rate"] == pytest.approx(expected, abs=width)


def in_batches(singles, shocks, size, stock):
    """With these mean numbers in a lead time: the fill rate, and the mean number of demands that wait."""
    filled = waiting = 0
    for alone, batches in product(range(40), repeat=2):
        chance, left = poisson.pmf(alone, singles) * poisson.pmf(batches, shocks), stock - alone - size * batches
        filled += chance * (singles * (left > 0) + shocks * min(max(left, 0), size))
        waiting += chance * max(-left, 0)
    return filled / (singles + shocks * size), waiting


def test_a_common_cause_in_each_of_three_trains():
    train = struck(block(4), Surge=("A", 0.25))
    main = diagram("in>T>out", T={"diagram": "train", "count": 3})
    row = row_of(project(main, stocked(exponential(10_000), 1000), diagrams={"train": train}))
    filled, waiting = in_batches(12 * 0.075, 3 * 0.025, 4, row["stock"])
    assert (row["fill_rate"], row["mean_wait"]) == pytest.approx((filled, waiting / (12 / 10_000)), rel=1e-9)
    assert in_batches(12 * 0.075, 3 * 0.025, 4, row["stock"] - 1)[0] < 0.9 <= filled
    assert row["method"] == "compound Poisson"


def test_the_simulated_shelf_under_a_common_cause():
    """A Weibull law of shape 1 is exponential, but has to be simulated."""
    row = row_of(project(struck(block(4), Surge=("A", 0.25)), stocked(weibull(1, 10_000), 1000)))
    filled, waiting = in_batches(4 * 0.075, 0.025, 4, row["stock"])
    assert_within(row, filled)
    assert row["mean_wait"] == pytest.approx(waiting / (4 / 10_000), rel=0.05)


def test_spares_in_standby_are_struck_too():
    drawn = struck(diagram("in>A>out", A=standby({"p": 3})), Flood=("A", 0.5))
    row = row_of(project(drawn, stocked(exponential(10_000, 0.01), 500)))
    assert_within(row, in_batches(0.025, 0.025, 3, row["stock"])[0])


@pytest.mark.parametrize("stagger", [False, True])
def test_one_test_finds_several(stagger):
    row = row_of(project(block(20, stagger=stagger), stocked(proof_tested(10_000, 1000), 30)))
    found = -math.expm1(-0.1)
    if stagger:
        assert (row["stock"], row["fill_rate"]) == (1, 1)
    else:
        filled = sum(binom.pmf(count, 20, found) * min(count, row["stock"]) for count in range(21))
        assert_within(row, filled / (20 * found))


def followed(rng, units, life, lead_time, stock, horizon):
    """The demands that one history fills at once, and all its demands."""
    times = []
    for _ in range(units):
        now = 0
        while (now := now + life(rng)) <= horizon:
            times.append(now)
    times.sort()
    return sum(sum(0 <= now - other < lead_time for other in times[:i]) < stock for i, now in enumerate(times)), len(
        times
    )


@pytest.mark.parametrize("age", [3000, None])
def test_units_that_start_new_together(age):
    more = {"preventive": {"age": age}} if age else {}
    row = row_of(project(block(8), stocked(weibull(6, 4000), 400, **more), plant_life=14_000), fill_rate=0.6)
    rng = random.Random(1)

    def life(rng):
        return min(rng.weibullvariate(4000, 6), age or math.inf)

    filled, demands = map(
        sum, zip(*(followed(rng, 8, life, 400, row["stock"], 14_000) for _ in range(3000)), strict=True)
    )
    assert row["fill_rate"] == pytest.approx(filled / demands, abs=0.01)
    assert row["method"] == "simulated"


def test_renewals_that_never_drift_apart():
    part = weibull(2, 100, 5) | {"life": {"model": "weibull", "shape": 2, "scale": 100, "location": 2000}}
    row = row_of(project(block(5), stocked(part, 100, preventive={"age": 1000, "duration": 4})), fill_rate=0.55)
    assert (row["stock"], row["fill_rate"], row["mean_wait"]) == pytest.approx((3, 0.6, 40))


def test_the_long_run_of_renewals_is_not_called_exact():
    drawn = project(block(6), stocked(weibull(4, 60_000, 8), 1000, preventive={"age": 8760}))
    found = study(drawn, "spares")
    assert "plant life" in plan("spares", drawn, diagram="main").summary
    assert any(note.startswith("Approximate") for note in found["notes"])
    assert any("no effect on availability" in note for note in found["notes"])
