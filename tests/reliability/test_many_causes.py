"""Many common causes with repair, and trip loops with frequent tests, against chains that share no code with them."""

import math
from functools import reduce
from itertools import product

import numpy as np
import plants
import pytest
from markov import Markov
from proof_tests import WholeChain, proof_tested
from samples import diagram, exponential, project, struck, study
from scipy.linalg import expm


def failed_counts(units, life, repair, beta, time=None):
    """The chances that 0, 1, … of some like units are down. In the long run, the flows across each cut balance."""
    own, shock = (1 - beta) / life, beta / life
    if time is None:
        chances = [1.0]
        for down in range(units):
            chances.append(((units - down) * own * chances[down] + shock * sum(chances)) * repair / (down + 1))
        return np.array(chances) / sum(chances)
    rates = np.diag(own * np.arange(units, 0, -1), 1) + np.diag(np.arange(1, units + 1) / repair, -1)
    rates[:-1, -1] += shock
    return expm((rates - np.diag(rates.sum(axis=1))) * time)[0]


def vote(units, required, life, repair, beta):
    block = {"units": {"p": units}, "required": required}
    return project(struck(diagram("in>A>out", A=block), Flood=("A", beta)), {"p": exponential(life, repair)})


@pytest.mark.parametrize("units", [1, 2, 3, 7, 12, 13])
@pytest.mark.parametrize("life", [0.5, 30, 1e4, 1e9])
@pytest.mark.parametrize("beta", [1e-4, 0.1, 1])
def test_like_units_in_the_long_run(units, life, beta):
    counts = failed_counts(units, life, 2, beta)
    for required in {1, (units + 1) // 2, units}:
        found = study(vote(units, required, life, 2, beta), "downtime")["values"]
        fatal = units - required + 1
        assert found["steady_unavailability"] == pytest.approx(counts[fatal:].sum(), rel=2e-7, abs=0)
        assert found["steady_availability"] == pytest.approx(counts[:fatal].sum(), rel=2e-7, abs=0)
        assert found["failure_frequency"] == pytest.approx(counts[fatal] * fatal / 2, rel=2e-7, abs=0)


@pytest.mark.parametrize("units", [2, 5, 12])
def test_like_units_over_time(units):
    times = [0, 1e-9, 1e-4, 0.3, 5, 70, 500]
    for row in study(vote(units, 2, 300, 2, 0.2), "system", times=times)["tables"]["over_time"]:
        expected = failed_counts(units, 300, 2, 0.2, row["time"])[-2:].sum()
        assert row["unavailability"] == pytest.approx(expected, rel=2e-7, abs=0)


def test_three_trains_with_a_cause_for_each_of_four_kinds_of_unit():
    lives = {"A": 4000, "B": 9000, "C": 3000, "D": 20_000}
    train = diagram("in>A>B>C>D>out", **{name: {"units": {name: 1}} for name in lives})
    main = diagram("in>Trains>out", Trains={"diagram": "train", "count": 3, "required": 2})
    causes = {f"Like {name}": ([f"Trains > {name}"], 0.1) for name in lives}
    parts = {name: exponential(life, 40) for name, life in lives.items()}
    drawn = project(struck(main, **causes), parts, diagrams={"train": train})
    each = [failed_counts(3, life, 40, 0.1) for life in lives.values()]
    expected = 0
    for sets in product(range(8), repeat=4):
        if reduce(int.__or__, sets).bit_count() > 1:
            sizes = [down.bit_count() for down in sets]
            expected += math.prod(counts[n] / math.comb(3, n) for counts, n in zip(each, sizes, strict=True))
    assert study(drawn, "system")["values"]["steady_unavailability"] == pytest.approx(expected, rel=2e-7)


def stage_of(plant, number, **betas):
    """One stage of `struck_works` as a flat diagram. A cause that is given no beta keeps its own."""
    names = [f"P{number}-{i}" for i in range(3)]
    blocks = {f"{train}{i}": {"units": {name: 1}} for train in "AB" for i, name in enumerate(names)}
    causes = {f"c{i}": ([f"A{i}", f"B{i}"], betas.get(f"c{i}", 0.05)) for i in range(3)}
    drawn = struck(diagram("in>A0>A1>A2>out in>B0>B1>B2>out", **blocks), **causes)
    return project(drawn, {name: plant.parts[name] for name in names})


def test_importance_of_each_of_many_causes():
    plant = plants.struck_works(12)
    stages = [Markov(stage_of(plant, number)).long_run()[0] for number in range(12)]
    success = math.prod(1 - down for down in stages) * (1 - failed_counts(2, 30_000, 6, 0.1)[2])
    result = study(plant, "importance", expand=True)
    assert result["values"]["failure"] == pytest.approx(1 - success, rel=2e-7)
    rows = {row["common_cause"]: row for row in result["tables"]["common_causes"]}
    assert len(rows) == 37
    for number, down in enumerate(stages):
        name, stage = f"P{number}-0", stage_of(plant, number, c0=0)
        own_failures_only = exponential(plant.parts[name].life.mean_time / 0.95, plant.parts[name].repair.mean_time)
        spared = Markov(stage.but(parts={**stage.parts, name: own_failures_only})).long_run()[0]
        rest = success / (1 - down)
        assert rows[f"Like {name}"]["birnbaum"] == pytest.approx(rest * (1 - spared), rel=2e-7)
        assert rows[f"Like {name}"]["criticality"] == pytest.approx(rest * (down - spared) / (1 - success), rel=2e-6)


@pytest.mark.parametrize("stagger", [False, True])
def test_partial_strokes_between_overhauls_equal_the_whole_chain(stagger):
    valve = proof_tested(900, 3, 0.5, detected=0.3, coverage=0.6, full_interval=120)
    main = struck(diagram("in>A>out", A={"units": {"p": 2}, "stagger": stagger}), Sticking=("A", 0.1))
    drawn = project(main, {"p": valve})
    chain, found = WholeChain(drawn), study(drawn, "safety")["values"]
    _, long_run = chain.course(360, 480)
    assert found["pfd_avg"] == pytest.approx(long_run @ chain.is_down, rel=2e-6)
    assert found["pfh"] == pytest.approx(chain.intensity(long_run), rel=2e-6)
