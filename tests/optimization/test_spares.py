"""Allocation with standby spares and common causes, against trying every design."""

import math
import random
from itertools import product

import pytest
from markov import Markov
from samples import diagram, exponential, project, standby, struck, study, weibull

from standfast.reliability.base.errors import StandfastError


def every_design(drawn, choices):
    def fillings(name):
        block, choice = drawn.diagrams["main"].blocks[name], choices[name]
        waiting = {"dormant": choice.get("dormant", 0), "switch": choice.get("switch", 1)}
        modes = {"active": [None], "standby": [waiting], "either": [None, waiting]}[choice.get("spares", "active")]
        for counts, mode in product(product(range(choice["max"] + 1), repeat=len(choice["parts"])), modes):
            if block.required <= sum(counts) <= choice["max"]:
                yield block.but(units={p: n for p, n in zip(choice["parts"], counts, strict=True) if n}, standby=mode)

    main = drawn.diagrams["main"]
    for blocks in product(*map(fillings, choices)):
        yield drawn.but(diagrams={"main": main.edited({**main.blocks, **dict(zip(choices, blocks, strict=True))})})


def cost(drawn):
    blocks = drawn.diagrams["main"].blocks.values()
    return sum(n * drawn.parts[part].resources["cost"] for block in blocks for part, n in block.units.items())


def assert_front(drawn, choices, failure, **inputs):
    front, best = [], 2
    for spent, chance in sorted((cost(design), failure(design)) for design in every_design(drawn, choices)):
        if chance < best * (1 - 1e-9):
            front.append((spent, best := chance))
    result = study(drawn, "allocation", choices=choices, against="cost", **inputs)
    assert [row["cost"] for row in result["tables"]["designs"]] == [spent for spent, _ in front]
    assert [row["failure"] for row in result["tables"]["designs"]] == pytest.approx([chance for _, chance in front])
    return result


@pytest.mark.parametrize("seed", range(6))
def test_front_of_active_and_standby_spares(seed):
    rng = random.Random(seed)
    parts = {name: exponential(rng.randint(8, 30), rng.randint(1, 4), cost=rng.randint(1, 5)) for name in "pq"}
    waits = {"dormant": rng.choice([0, 0.3]), "switch": rng.choice([0.85, 0.97])}
    choices = {
        "A": {"parts": ["q", "p"], "max": 3, "spares": "either", **waits},
        "B": {"parts": ["p"], "max": 2, "spares": rng.choice(["standby", "either"]), **waits},
    }
    drawn = project(rng.choice(["in>A>B>out", "in>A>out in>B>C>out"]), parts)
    if seed % 2:
        assert_front(drawn, choices, lambda design: Markov(design).long_run()[0])
    else:
        assert_front(
            drawn, choices, lambda d: 1 - Markov(d, repair=False).reliability(9), measure="reliability", time=9
        )


def test_a_poor_switch_makes_many_spares_better_active():
    choices = {"A": {"parts": ["p"], "max": 4, "spares": "either", "switch": 0.9}}
    drawn = project("in>A>out", {"p": exponential(10, cost=1)})
    result = study(drawn, "allocation", choices=choices, against="cost", measure="reliability", time=5)
    spares = {row["count"]: row["spares"] for row in result["tables"]["units"]}
    waiting = "cold standby, switch 0.9"
    assert spares == {1: None, 2: waiting, 3: waiting, 4: None}  # at 3, 0.9409 against 0.9391


def test_a_block_drawn_in_standby_stays_so():
    drawn = project(diagram("in>A>out", A=standby({"p": 2})), {"p": weibull(2, 1000, cost=1)})
    result = study(drawn, "allocation", choices={"A": {"parts": ["p"], "max": 2}}, measure="reliability", time=1500)
    assert result["tables"]["designs"][0]["success"] == pytest.approx(0.6341866627161477)
    assert "numerical" in result["notes"][-1]


def test_front_under_a_common_cause():
    parts = {"p": exponential(10, cost=2), "q": exponential(30, cost=3)}
    drawn = project(struck(diagram("in>A>C>out in>B>C"), Flood=("AB", 0.2)), parts)
    choices = {"A": {"parts": ["p"], "max": 3, "spares": "either", "switch": 0.8}, "C": {"parts": ["p", "q"], "max": 2}}
    inputs = {"measure": "reliability", "time": 4}
    assert_front(drawn, choices, lambda design: 1 - Markov(design).reliability(4), **inputs)
    (best,) = study(drawn, "allocation", choices={"A": {"parts": ["q"], "max": 2}}, **inputs)["tables"]["designs"]
    shock = 0.2 * (10 * 30 * 30) ** (-1 / 3)
    own_p, own_q = (-math.expm1(-4 * (1 / mean - shock)) for mean in (10, 30))
    assert best["success"] == pytest.approx(math.exp(-4 * shock) * (1 - own_p * own_q**2) * math.exp(-0.4))


def test_too_many_standby_fillings_are_refused():
    parts = {name: exponential(10) for name in "pqrs"}
    choices = {"A": {"parts": list(parts), "max": 30, "spares": "standby"}}
    with pytest.raises(StandfastError, match="lower its most units"):
        study(project("in>A>out", parts), "allocation", choices=choices, time=1)
