"""Allocation for availability under common causes with repair, against trying every design."""

import random
from collections import Counter
from itertools import combinations_with_replacement, product

import pytest
from markov import Markov
from plants import SHAPES, delayed
from samples import diagram, exponential, project, standby, struck, study

from standfast.main import CATALOGUE
from standfast.optimization.allocation import shocked
from standfast.reliability.base.errors import StandfastError
from standfast.reliability.rbd.analysis.system import System
from standfast.reliability.rbd.components.assembly import Components
from standfast.reliability.rbd.structure.compiler import compile_diagram

PARTS = {"p": exponential(90, 20, cost=2), "quick": exponential(90, 4, cost=3), "q": exponential(200, 9, cost=1)}


def designs(drawn, choices, time):
    """The cost and the unavailability of each, by the analysis of a system, which its own tests hold to the chain."""
    main = drawn.diagrams["main"]

    def fillings(name):
        block, choice = main.blocks[name], choices[name]
        for size in range(block.required, choice["max"] + 1):
            for units in map(Counter, combinations_with_replacement(choice["parts"], size)):
                yield block.but(units=dict(units))
                if choice.get("spares") == "either":
                    yield block.but(units=dict(units), standby=None)

    for blocks in product(*map(fillings, choices)):
        built = drawn.but(
            diagrams=drawn.diagrams | {"main": main.but(blocks=main.blocks | dict(zip(choices, blocks, strict=True)))}
        )
        system = System(compile_diagram(built, "main").structure, Components(built.parts))
        units = (pair for block in built.diagrams["main"].blocks.values() for pair in block.units.items())
        yield (
            sum(n * PARTS[part]["resources"]["cost"] for part, n in units),
            system.chances("availability", time).at(0)[1],
        )


@pytest.mark.parametrize("seed", range(16))
def test_the_front_is_that_of_brute_force(seed):
    rng = random.Random(seed)
    shape, time = rng.choice(SHAPES), rng.choice([None, None, 15])
    blocks = {"A": rng.choice([{"units": {"p": 2}}, {"units": {"p": 2}, "required": 2}, standby({"p": 2}, switch=0.9)])}
    causes = {"Flood": (rng.choice([["A"], ["A", "B"], ["A", "C"]]), 0.2)}
    if "E" in shape and rng.random() < 0.5:
        causes["Dust"] = (["D", "E"], 0.1)
    drawn = project(struck(diagram(shape, **blocks), **causes), PARTS)
    exposed = {name for names, _ in causes.values() for name in names}
    choices = {
        name: {"parts": ["p", "quick" if name in exposed else "q"], "max": 2 + (name == "A")}
        for name in rng.choice(["AB", "BC", "AC"])
    }
    if "A" in choices and "standby" in blocks["A"]:
        choices["A"]["spares"] = rng.choice(["as_drawn", "either"])
    limit, front = rng.choice([14, 16, 99]), []
    for cost, down in sorted(designs(drawn, choices, time)):
        if cost <= limit and (not front or down < front[-1][1] * (1 - 1e-6)):
            front.append((cost, down))
    result = study(drawn, "allocation", choices=choices, against="cost", limits={"cost": limit}, time=time)
    rows = result["tables"]["designs"]
    assert [(row["cost"], row["failure"]) for row in rows] == [pytest.approx(point, rel=1e-6) for point in front]
    assert all(row["proven"] for row in rows)


def test_a_cause_that_reaches_into_trains_stays_as_drawn():
    main = struck(diagram("in>T>A>out", T={"diagram": "train", "count": 2}), Flood=(["T > X", "A"], 0.2))
    drawn = project(main, PARTS, diagrams={"train": diagram("in>X>Y>out")})
    choices = {"A": {"parts": ["quick"], "min": 2, "max": 2}}
    (row,) = study(drawn, "allocation", choices=choices)["tables"]["designs"]
    flat = struck(diagram("in>X>Y>A>out in>U>V>A", A={"units": {"quick": 2}}), Flood=(["X", "U", "A"], 0.2))
    assert row["failure"] == pytest.approx(Markov(project(flat, PARTS)).long_run()[0], rel=1e-6)


def test_a_new_study_of_two_long_trains_under_one_cause_is_proven():
    names = [[f"{side}{i}" for i in range(8)] for side in "ab"]
    main = diagram(" ".join(">".join(["in", *train, "out"]) for train in names))
    drawn = project(struck(main, Flood=(["a0", "b0"], 0.1)), PARTS)
    inputs = CATALOGUE["allocation"].defaults(drawn, "main")
    rows = study(drawn, "allocation", **inputs)["tables"]["designs"]
    assert (inputs["measure"], all(row["proven"] for row in rows)) == ("availability", True)
    assert rows[0]["failure"] == pytest.approx(study(drawn, "system")["values"]["steady_unavailability"], rel=1e-6)


def test_what_cannot_be_averaged_is_simulated_or_refused_by_name(monkeypatch, to_two_percent):
    parts = PARTS | {"late": delayed(PARTS["p"], 3)}
    drawn = project(struck(diagram("in>A>out in>B>out"), Flood=(["A", "B"], 0.2)), parts)
    found = study(drawn, "allocation", choices={"A": {"parts": ["late"], "max": 2}})
    assert any('"Flood" are repaired, and some have a delay' in note for note in found["notes"])
    assert [row["count"] for row in found["tables"]["units"]] == [2]
    monkeypatch.setattr(shocked, "MOST_NUMBERS", 10)
    with pytest.raises(StandfastError, match='too many ways to fill the blocks that the common cause "Flood"'):
        study(drawn, "allocation", choices={"A": {"parts": ["p"], "max": 2}})
