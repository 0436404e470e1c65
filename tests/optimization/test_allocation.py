import random
from collections import Counter
from fractions import Fraction
from itertools import combinations_with_replacement, product
from math import prod

import enumeration
import numpy as np
import pytest
from samples import STATION, diagram, exponential, fixed, project, study
from scipy import optimize, sparse

from standfast.main import CATALOGUE, load_project
from standfast.optimization.allocation import series
from standfast.optimization.allocation.questions import best_design
from standfast.reliability.edits.diagrams import with_units
from standfast.reliability.errors import StandfastError
from standfast.reliability.progress import Cancelled

RESOURCES = ("cost", "weight", "volume")


def random_problem(rng):
    """Blocks in series to fill, behind a bridge that stays as drawn."""
    chances = rng.choice([[0.6, 0.75, 0.9, 0.95, 0.99], [0.9999, 0.99999, 0.999997], [0, 0.1, 0.5, 1]])
    parts = {f"c{i}": fixed(rng.choice(chances), **{r: rng.randint(0, 30) / 10 for r in RESOURCES}) for i in range(5)}
    blocks, choices = {}, {}
    for name in ["X", "Y", "Z"][: rng.randint(1, 3)]:
        required = rng.choice([1, 1, 2, 3])
        fewest = required + rng.choice([0, 0, 1])
        blocks[name] = {"units": {"c0": required}, "required": required}
        candidates = rng.sample(list(parts), rng.randint(1, 3))
        choices[name] = {
            "parts": candidates,
            "min": fewest,
            "max": fewest + rng.randint(0, 2),
            "mix": rng.random() < 0.7,
        }
    chain = ">".join(blocks)
    text = rng.choice([f"in>{chain}>out", f"in>A>D>{chain}>out in>B>E>X A>C>E B>C>D"])
    return project(diagram(text, **blocks), parts | {"p": fixed(0.9, cost=0.1)}), choices


def all_designs(drawn, choices):
    """The exact failure probability and usage of every design."""
    main, chances = drawn.diagrams["main"], enumeration.unit_chances(drawn)
    rest = enumeration.success(drawn, held=dict.fromkeys(choices, True))
    fillings = [
        [
            (units, enumeration.at_least(main.blocks[name].required, [chances[part] for part in units]))
            for size in range(choice["min"], choice["max"] + 1)
            for units in combinations_with_replacement(choice["parts"], size)
            if choice["mix"] or len(set(units)) == 1
        ]
        for name, choice in choices.items()
    ]
    tenths = {n: [round(10 * part.resources.get(r, 0)) for r in RESOURCES] for n, part in drawn.parts.items()}
    for design in product(*fillings):
        bill = ["p"] * (len(main.blocks) - len(choices)) + [part for units, _ in design for part in units]
        usage = {r: sum(tenths[part][i] for part in bill) / 10 for i, r in enumerate(RESOURCES)}
        yield float(1 - rest * prod(chance for _, chance in design)), usage


def cheapest_best(designs):
    best = min(failure for failure, _ in designs)
    return min(usage["cost"] for failure, usage in designs if failure <= best * (1 + 1e-12)), best


@pytest.mark.parametrize("seed", range(120))
def test_every_question_agrees_with_brute_force(seed):
    rng = random.Random(seed)
    drawn, choices = random_problem(rng)
    everything = list(all_designs(drawn, choices))
    limits = {r: rng.choice(everything)[1][r] for r in rng.sample(RESOURCES, rng.randint(0, 3))}
    allowed = [(failure, usage) for failure, usage in everything if all(usage[r] <= limits[r] for r in limits)]

    def ask(**question):
        result = study(drawn, "allocation", measure="reliability", choices=choices, limits=limits, **question)
        rows = result["tables"]["designs"]
        assert all(row["proven"] and all(row[r] <= limits[r] for r in limits) for row in rows)
        for row in rows[:2]:  # the units listed are those that give the figure
            units = {name: Counter() for name in choices}
            for line in result["tables"]["units"]:
                if line["design"] == row["design"]:
                    units[line["block"]][line["part"]] = line["count"]
            built = drawn.but(diagrams={"main": with_units(drawn.diagrams["main"], units)})
            figures = study(built, "system", times=[1])["tables"]["over_time"][0]
            assert figures["unreliability"] == pytest.approx(row["failure"], rel=1e-11, abs=0)
        return [(row["cost"], pytest.approx(row["failure"], rel=1e-11, abs=0)) for row in rows]

    if not allowed:
        assert ask() == ask(against="cost") == ask(against="cost", epsilon=[99]) == []
        return
    assert ask()[0][1] == cheapest_best(allowed)[1]
    front = []
    for cost, failure in sorted((usage["cost"], failure) for failure, usage in allowed):
        if not front or failure * (1 + 1e-12) < front[-1][1]:
            front.append((cost, failure))
    assert ask(against="cost") == front
    budgets = [rng.choice(everything)[1]["cost"] for _ in range(3)]
    within = ([design for design in allowed if design[1]["cost"] <= budget] for budget in budgets)
    assert ask(against="cost", epsilon=budgets) == [cheapest_best(designs) for designs in within if designs]
    target = rng.choice([0.3, 0.9, 0.99, 0.999999999])
    reaching = [point for point in front if point[1] <= float(1 - Fraction(str(target))) * (1 + 1e-12)]
    assert ask(against="cost", target=target) == reaching[:1]


@pytest.mark.parametrize("seed", range(3))
def test_long_series_agrees_with_highs(seed):
    rng, blocks, options = np.random.default_rng(seed), 25, 12
    usage = rng.integers(10, 300, (blocks, options, 3)).astype(float)
    costs = np.concatenate(
        [usage, rng.random((blocks, options, 1)) * np.exp(-usage.sum(axis=2, keepdims=True) / 150)], axis=2
    )
    limits, flat = np.array([140.0 * blocks] * 3 + [np.inf]), costs.reshape(-1, 4)
    one_each = optimize.LinearConstraint(sparse.kron(sparse.eye(blocks), np.ones((1, options))), 1, 1)
    within = optimize.LinearConstraint(flat[:, :3].T, ub=limits[:3])
    peer = optimize.milp(
        1e6 * flat[:, 3], constraints=[one_each, within], integrality=1, bounds=(0, 1), options={"mip_rel_gap": 0}
    )
    assert best_design(list(costs), limits).totals[0, 3] == pytest.approx(peer.fun / 1e6, rel=1e-8)


PAIR = project("in>A>B>out", {"p": fixed(0.9, cost=1, weight=5), "q": fixed(0.8, cost=4, weight=1), "free": fixed(0.5)})
BOTH = {name: {"parts": ["p", "q"]} for name in "AB"}


def test_limits_alone_can_bound_the_units():
    result = study(PAIR, "allocation", choices={name: {"parts": ["p"]} for name in "AB"}, limits={"cost": 40})
    assert [row["count"] for row in result["tables"]["units"]] == [20, 20]


@pytest.mark.parametrize(
    ("question", "words"),
    [
        ({"limits": {"cost": 2, "weight": 2}}, 'raise "cost" to 8, or "weight" to 10'),
        ({"limits": {"cost": 1, "weight": 1}}, 'at least 2 of "cost", 2 of "weight"'),
        ({"limits": {"weight": 6}, "against": "cost", "epsilon": [3]}, "the least that would do is 5"),
        ({"limits": {"cost": 2}, "against": "cost", "target": 0.9}, "the best that is allowed gives 0.81"),
    ],
)
def test_a_question_without_an_answer_says_what_would_do(question, words):
    result = study(PAIR, "allocation", choices=BOTH, **question)
    assert result["tables"]["designs"] == []
    assert any(words in note for note in result["notes"])


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        ({"choices": BOTH}, "choices > A: nothing bounds"),
        ({"choices": {"A": {"parts": ["p", "free"]}}, "limits": {"cost": 9}}, 'units of "free"'),
        ({"choices": {"A": {"parts": ["x"]}}}, 'A > parts: there is no part "x"'),
        ({"choices": {"A": {"parts": []}}}, "at least one candidate"),
        ({"choices": {"A": {"parts": ["p"], "min": 3, "max": 2}}}, "at least 3 units"),
        ({"choices": {}}, "at least one block"),
        ({"choices": BOTH, "limits": {"wieght": 9}}, 'did you mean "weight"'),
        ({"choices": BOTH, "epsilon": [9]}, "against:"),
        ({"choices": BOTH, "against": "cost", "epsilon": [9], "target": 0.5}, "not both"),
    ],
)
def test_refusals_name_the_input(inputs, words):
    with pytest.raises(StandfastError) as refusal:
        study(PAIR, "allocation", **inputs)
    assert words in str(refusal.value)


def test_blocks_that_are_not_in_series_are_refused_by_name():
    with pytest.raises(StandfastError, match=r'in series.*"A"'):
        study(project("in>A>out in>B>out"), "allocation", choices={"A": {"parts": ["p"], "max": 2}})


def test_reliability_needs_a_time_and_a_reliability():
    choices = {"A": {"parts": ["p"], "max": 2}}
    with pytest.raises(StandfastError, match="needs a time"):
        study(project("in>A>out", {"p": exponential(5)}), "allocation", measure="reliability", choices=choices)
    repaired = {"p": {"life": {"model": "fixed", "availability": 0.9}}}
    with pytest.raises(StandfastError, match="only an availability"):
        study(project("in>A>out", repaired), "allocation", measure="reliability", time=1, choices=choices)


def test_repairable_and_other_units_mix_in_one_block():
    parts = {"p": exponential(90, 10, cost=1), "spare": exponential(1000, weight=1)}
    choices = {"A": {"parts": ["p", "spare"]}}
    result = study(project("in>A>out", parts), "allocation", time=50, choices=choices, limits={"cost": 2, "weight": 1})
    expected = (0.1 * -np.expm1(-50 / 9)) ** 2 * -np.expm1(-0.05)
    assert result["tables"]["designs"][0]["failure"] == pytest.approx(expected, rel=1e-12)


def test_amounts_with_too_many_digits_are_rounded_with_a_note():
    drawn = project("in>A>out", {"p": fixed(0.5, cost=0.1 + 0.2)})
    result = study(drawn, "allocation", choices={"A": {"parts": ["p"]}}, limits={"cost": 0.9})
    assert result["tables"]["units"][0]["count"] == 3
    assert any("rounded" in note for note in result["notes"])


def test_search_past_its_limit_is_refused_and_any_can_be_cancelled(monkeypatch):
    def cancel(fraction, step):
        if step.startswith("Searching"):
            raise Cancelled

    with pytest.raises(Cancelled):
        CATALOGUE.run(load_project(STATION), "Where to invest", cancel)
    monkeypatch.setattr(series, "MOST_PARTIAL_DESIGNS", 3)
    with pytest.raises(StandfastError, match="limit of 3 partial designs"):
        CATALOGUE.run(load_project(STATION), "Where to invest")
