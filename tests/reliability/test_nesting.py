"""Nesting never changes a figure: random plants of trains against their flat twins, in every study of a diagram."""

import random

import pytest
from flattening import flattened, random_nested
from proof_tests import proof_tested
from samples import diagram, exponential, project, study

STUDIES = {
    "system": {"times": [30, 400], "percents": [10]},
    "safety": {},
    "downtime": {},
    "importance": {"expand": True},
    "cut_sets": {"expand": True},
    "production": {"demand": 1},
    "life_cycle_cost": {"horizon": 1e4, "downtime_cost": 1},
    "spares": {},
    "ageing": {},
    "sweep": {"part": "e", "parameter": "mtbf", "start": 100, "stop": 200, "points": 2, "factor": 2},
    "simulation": {"horizon": 500, "runs": 4000},
    "allocation": {"choices": {"End": {"parts": ["q"], "max": 3}}, "against": "cost"},
}
OF_LIVES = {
    "signature": {},
    "tolerance_plan": {"content": 0.9, "confidence": 0.9, "failures": 5},
    "inaccuracy": {"assume_parent": True},
}
"""These take like units that fail independently."""
TABLES = {"over_time", "b_lives", "stock", "sweep", "levels", "parts", "designs"}
"""Those whose rows are not blocks, which the twins group differently."""


def twins(seed):
    """The seed also picks what keeps the chains from being exact: nothing, tests on all parts, or on one."""
    rng = random.Random(seed)
    nested = random_nested(rng)
    parts = {name: part.but(lead_time=20) for name, part in nested.parts.items()}
    for name in ("", "pqr", rng.choice("pqr"))[seed % 3]:
        parts[name] = parts[name].but(test={"interval": rng.choice([20, 40]), "detected": rng.choice([0, 0.5])})
    main = nested.diagrams["main"]
    main = main.but(blocks={**main.blocks, "End": {"units": {"e": 1}}})
    nested = nested.but(parts={**parts, "e": parts["r"]}, diagrams={**nested.diagrams, "main": main})
    return nested, flattened(nested)


def assert_agree(nested, flat, place):
    """A simulated figure is held to both intervals together, each widened to about four standard errors."""
    for key, value in flat.items():
        if key.endswith(("_low", "_high")) or not isinstance(value, float):
            continue
        spread = sum(one[f"{key}_high"] - one[f"{key}_low"] for one in (nested, flat) if one.get(f"{key}_high"))
        assert nested[key] == pytest.approx(value, rel=1e-5, abs=spread), (place, key)


@pytest.mark.parametrize("seed", [*range(13), 24])
@pytest.mark.parametrize("kind", STUDIES)
def test_a_nested_plant_equals_its_flat_twin(kind, seed):
    nested, flat = (study(drawn, kind, **STUDIES[kind]) for drawn in twins(seed))
    assert any(isinstance(value, int | float) for value in flat["values"].values()) or flat["tables"]
    assert_agree(nested["values"], flat["values"], "values")
    for table in TABLES & flat["tables"].keys():
        rows = (sorted(one["tables"][table], key=lambda row: row.get("part", "")) for one in (nested, flat))
        for nested_row, flat_row in zip(*rows, strict=True):
            assert_agree(nested_row, flat_row, table)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("kind", OF_LIVES)
def test_the_life_of_like_units_does_not_depend_on_nesting(kind, seed):
    drawn = random_nested(random.Random(seed), repaired=False)
    diagrams = {name: one.but(common_causes={}) for name, one in drawn.diagrams.items()}
    drawn = drawn.but(parts=dict.fromkeys(drawn.parts, drawn.parts["p"]), diagrams=diagrams)
    nested, flat = (study(one, kind, **OF_LIVES[kind])["values"] for one in (drawn, flattened(drawn)))
    assert any(isinstance(value, float) for value in flat.values())
    assert_agree(nested, flat, kind)


def test_a_bus_drawn_once_or_in_every_train_gives_one_mttff():
    """The tested bus has no chain, but it is in series. So the pumps' own chain gives R = exp(−t / 900) × theirs."""
    parts = {"p": exponential(100, 20), "bus": proof_tested(900, 50)}
    bus = {"units": {"bus": 1}}
    flat = project(diagram("in>Bus>A>out Bus>B>out", Bus=bus), parts)
    mirrored = project(diagram("in>Bus>A>out in>Again>B>out", Bus=bus, Again={"mirror": "Bus"}), parts)
    train = diagram("in>Power>A>out", Power={"mirror": "Bus", "of": "main"})
    nested = project(diagram("in>T>out", T={"diagram": "t", "count": 2}, Bus=bus), parts, diagrams={"t": train})
    failing, repair, stop = 1 / 100, 1 / 20, 1 / 900
    one_down = failing + repair + stop
    mean = (one_down + 2 * failing) / ((2 * failing + stop) * one_down - 2 * failing * repair)
    for drawn in (flat, mirrored, nested):
        assert study(drawn, "system")["values"]["mttff"] == pytest.approx(mean, rel=1e-6)
