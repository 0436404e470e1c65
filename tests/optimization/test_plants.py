"""Allocation of trains, to a demand, under tests and by life-cycle cost, against every design drawn and studied."""

import itertools
import random
from collections import Counter

import pytest
from flows import rated
from proof_tests import proof_tested
from samples import GAS, diagram, exponential, plan, project, standby, struck, study, weibull

from standfast.main import CATALOGUE, StandfastError, load_project
from standfast.optimization.allocation import network_search, questions, solve
from standfast.reliability.base.progress import Cancelled
from standfast.reliability.edits.designs import with_design
from standfast.reliability.project.diagram import Standby
from standfast.reliability.project.nesting import bill_of_parts, usage

PROFILE = [{"level": 40, "share": 0.5}, {"level": 75, "share": 0.3}, {"level": 120, "share": 0.2}]
LIFE_CYCLE = {"horizon": 50_000, "downtime_cost": 0.4, "discount_rate": 0.05}


def random_plant(rng):
    """Trains on one or two buses, between other blocks, with choices among them."""

    def part(capacity, life=None):
        resources = {"cost": rng.randint(1, 60) / 2, "weight": rng.randint(0, 9)}
        own = exponential(life or rng.uniform(300, 3000), rng.uniform(10, 90), **resources)
        return rated(own, capacity) | {"repair_cost": rng.randint(0, 9) / 10}

    parts = {
        "p": part(50, 900),
        "q": part(80, 900),
        "r": part(40),
        "s": part(70),
        "bus": part(None),
        "cheap": part(None),
    }
    power = {name: {"mirror": name, "of": "main"} for name in rng.choice([[], ["Bus"], ["Bus"], ["Bus", "Other"]])}
    feeds = " ".join(f"in>{name}>Pump" for name in power) or "in>Pump"
    train = diagram(f"{feeds} Pump>Cooler>out", Cooler={"units": {"r": 1}}, **power)
    blocks = {name: {"units": {"bus": 1}} for name in ("Bus", "Other")} | {"Filter": {"units": {"s": 1}}}
    blocks["Trains"] = {"diagram": "train", "count": 2, "required": (required := rng.randint(1, 2))}
    shape = rng.choice(["in>Trains>Filter>Other>out", "in>Other>Trains>out Other>Filter>out"])
    main = diagram(shape if power else shape.replace("in>", "in>Bus>"), **blocks)
    waits = not power and rng.random() < 0.6
    if not waits and rng.random() < 0.4:
        main = struck(main, Slug=(["Trains > Pump"], 0.1))
    choices = {
        "Trains": {"max": required + 1, **({"spares": "either", "switch": 0.9} if waits else {})},
        "Trains > Pump": {"parts": ["p", "q"], "max": rng.choice([1, 2]) if not waits else 1, "mix": False},
        "Trains > Cooler": {"parts": ["r"], "max": 2},
        "Bus": {"parts": ["bus", "cheap"], "max": 2, "mix": False},
        "Filter": {
            "parts": ["r", "s"],
            "max": 2,
            **({"spares": "either", "dormant": 0.2} if rng.random() < 0.5 else {}),
        },
    }
    chosen = {name: choices[name] for name in rng.sample(list(choices), 3)}
    return project(main, parts, diagrams={"train": train}), chosen


def ways(whole, name, choice):
    is_train = "parts" not in choice
    fewest = choice.get("min") or getattr(whole.diagrams["main"].blocks.get(name), "required", 1)
    for size in range(fewest, choice["max"] + 1):
        for units in map(Counter, itertools.combinations_with_replacement(choice.get("parts", ["train"]), size)):
            if len(units) == 1 or (choice.get("mix", True) and not is_train):
                yield units, None
                if choice.get("spares") == "either" and size > fewest:
                    yield units, Standby(dormant=choice.get("dormant", 0), switch=choice.get("switch", 1))


def every_design(whole, choices):
    for each in itertools.product(*(list(ways(whole, *item)) for item in choices.items())):
        named = dict(zip(choices, each, strict=True))
        waiting = {name: how for name, (_, how) in named.items() if how}
        yield with_design(whole, "main", {name: units for name, (units, _) in named.items()}, waiting)


def used(built, resource):
    return float(usage(built, bill_of_parts(built, "main"), resource))


def front_of(points):
    front = []
    for cost, failure in sorted(points):
        if not front or failure * (1 + 1e-9) < front[-1][1]:
            front.append((cost, failure))
    return [(cost, pytest.approx(failure, rel=1e-6)) for cost, failure in front]


def found_front(whole, **inputs):
    rows = study(whole, "allocation", against="cost", **inputs)["tables"]["designs"]
    assert all(row["proven"] for row in rows)
    return [(row["cost"], row["failure"]) for row in rows]


def unavailability(built):
    return study(built, "safety")["values"]["pfd_avg"]


@pytest.mark.parametrize("seed", range(14))
def test_the_front_of_trains_is_that_of_all_designs(seed):
    whole, choices = random_plant(rng := random.Random(seed))
    designs = list(every_design(whole, choices))
    weight, most = used(rng.choice(designs), "weight") + 3, bill_of_parts(rng.choice(designs), "main")["r"] + 1
    allowed = [d for d in designs if used(d, "weight") <= weight and bill_of_parts(d, "main")["r"] <= most]
    found = found_front(whole, choices=choices, limits={"weight": weight}, part_limits={"r": most})
    assert found == front_of((used(built, "cost"), unavailability(built)) for built in allowed)


@pytest.mark.parametrize("seed", range(20, 34))
def test_the_front_against_a_demand_is_that_of_all_designs(seed, monkeypatch):
    monkeypatch.setattr(network_search, "_MOST_EASY_LEVELS", 99 * (seed % 2))
    whole, choices = random_plant(random.Random(seed))
    points = [
        (used(built, "cost"), study(built, "production", demand=PROFILE)["values"]["loss_of_load"])
        for built in every_design(whole, choices)
    ]
    assert found_front(whole, choices=choices, demand=PROFILE) == front_of(points)


@pytest.mark.parametrize("seed", range(40, 52))
def test_the_least_life_cycle_cost_is_that_of_all_designs(seed):
    whole, choices = random_plant(random.Random(seed))
    if seed % 3 == 0:
        choices = {"Filter": {"parts": ["r", "s"], "max": 3}, "Bus": {"parts": ["bus", "cheap"], "max": 2}}
    totals = [
        study(built, "life_cycle_cost", **LIFE_CYCLE)["values"]["total"] for built in every_design(whole, choices)
    ]
    (row,) = study(whole, "allocation", choices=choices, life_cycle=LIFE_CYCLE)["tables"]["designs"]
    assert (row["total_cost"], row["proven"]) == (pytest.approx(min(totals), rel=1e-7), True)


@pytest.mark.parametrize(("stagger", "beta"), [(False, 0), (True, 0), (False, 0.1)])
def test_tested_units_are_averaged_together(stagger, beta):
    parts = {
        "p": proof_tested(3000, 200, 8) | {"resources": {"cost": 3}},
        "often": proof_tested(3000, 100, 8) | {"resources": {"cost": 5}},
        "valve": proof_tested(5000, 400) | {"resources": {"cost": 7}},
    }
    main = diagram(
        "in>Sensors>Valves>out", Sensors={"units": {"p": 1}, "stagger": stagger}, Valves={"units": {"valve": 1}}
    )
    whole = project(struck(main, Lines=(["Sensors"], beta)) if beta else main, parts)
    choices = {"Sensors": {"parts": ["p", "often"], "max": 3, "mix": False}, "Valves": {"parts": ["valve"], "max": 2}}
    points = [(used(built, "cost"), unavailability(built)) for built in every_design(whole, choices)]
    assert found_front(whole, choices=choices) == front_of(points)


def test_reliability_inside_trains_leaves_repair_out():
    parts = {"p": weibull(2, 900, 30, cost=2), "q": exponential(1500, 9, cost=3)}
    whole = project(diagram("in>T>out", T={"diagram": "train"}), parts, diagrams={"train": diagram("in>A>B>out")})
    choices = {"T": {"max": 3}, "T > A": {"parts": ["p", "q"], "max": 2}}
    points = [
        (used(built, "cost"), study(built, "system", times=[500])["tables"]["over_time"][0]["unreliability"])
        for built in every_design(whole, choices)
    ]
    assert found_front(whole, choices=choices, measure="reliability", time=500) == front_of(points)


def test_a_train_that_shares_its_diagram_is_changed_alone():
    main = diagram("in>A>out in>B>out", A={"diagram": "train"}, B={"diagram": "train"})
    whole = project(main, {"p": exponential(90, 10, cost=1)}, diagrams={"train": diagram("in>Pump>out")})
    offer = plan("allocation", whole, diagram="main", choices={"A > Pump": {"parts": ["p"], "max": 2}}).offer
    (best,) = offer.proposals
    built = with_design(whole, "main", best.units, best.standby)
    assert built.diagrams["train"] == whole.diagrams["train"]
    assert (best.failure, best.usage) == (pytest.approx(0.001), {"cost": 3})
    assert unavailability(built) == pytest.approx(0.001)


def test_limits_bound_the_copies_and_say_what_would_do():
    whole = project(
        diagram("in>T>out", T={"diagram": "train"}),
        {"p": exponential(90, 10, cost=2)},
        diagrams={"train": diagram("in>A>B>out")},
    )
    result = study(whole, "allocation", choices={"T": {}}, limits={"cost": 13})
    assert [(row["part"], row["count"]) for row in result["tables"]["units"]] == [("train", 3)]
    nothing = study(whole, "allocation", choices={"T": {"min": 2, "max": 3}}, part_limits={"p": 3})
    assert 'raise the units of "p" to 4' in " ".join(nothing["notes"])


def test_every_design_of_the_gas_plant_has_the_figure_that_it_is_given():
    gas = load_project(GAS)
    offer = plan("allocation", gas, **gas.studies["Where to invest"].inputs).offer
    for design in offer.proposals[:: len(offer.proposals) // 4]:
        built = with_design(gas, "Gas plant", design.units, design.standby)
        assert study(built, "safety", diagram="Gas plant")["values"]["pfd_avg"] == pytest.approx(
            design.failure, rel=1e-6
        )
        assert design.bill == bill_of_parts(built, "Gas plant")


@pytest.mark.parametrize(
    ("inputs", "cause"),
    [
        ({"choices": {"T": {}}}, "choices > T: nothing bounds its copies"),
        ({"choices": {"T": {"parts": ["p"], "max": 2}}}, "T > parts: a train is filled with copies"),
        ({"choices": {"T > A": {"max": 2}}}, "parts: choose at least one candidate"),
        ({"choices": {"T > Z": {"parts": ["p"]}}}, 'there is no block "T > Z"'),
        ({"choices": {"T": {"max": 2}, "Loose": {"parts": ["p"], "max": 2}}}, "Loose: it is on no path"),
        ({"choices": {"T > A": {"parts": ["p", "q"], "max": 2}}, "demand": 5}, '"q" has no capacity, unlike'),
        ({"life_cycle": {"horizon": 9, "outage_cost": 1}}, "outage_cost: the search cannot honour"),
        ({"life_cycle": {"horizon": 9}, "against": "cost"}, "against: the least life-cycle cost is one design"),
        ({"life_cycle": {"horizon": 9, "price": "euros"}}, 'price: there is no resource "euros"'),
        ({"part_limits": {"nut": 1}}, 'part_limits: there is no part "nut"'),
    ],
)
def test_refusals_name_their_place(inputs, cause):
    parts = {"p": rated(exponential(90, 10, cost=2), 5), "q": weibull(2, 90, 10)}
    main = diagram("in>T>out", T={"diagram": "train"}, Loose=standby({"p": 1}))
    with pytest.raises(StandfastError, match=cause):
        study(
            project(main, parts, diagrams={"train": diagram("in>A>out")}),
            "allocation",
            **{"choices": {"T": {"max": 2}}} | inputs,
        )


def stopped_after(calls):
    """A progress callback that cancels, at the same point of the search on any machine."""
    count = itertools.count()

    def progress(fraction, step):
        if next(count) >= calls:
            raise Cancelled

    return progress


def stopped_life_cycles(whole, choices, life_cycle):
    """The design and its row of gaps, for a search that is stopped at each point in turn."""
    inputs = {"kind": "allocation", "diagram": "main", "choices": choices, "life_cycle": life_cycle}
    for calls in itertools.count():
        try:
            result = CATALOGUE.run(whole.but(studies={"s": inputs}), "s", stopped_after(calls))
        except Cancelled:  # before the search began
            continue
        tables = result.to_json()["tables"]
        if tables["gaps"]:
            yield *tables["designs"], *tables["gaps"]
        elif tables["designs"]:
            return


@pytest.mark.parametrize("seed", range(40, 46))
def test_the_bound_on_a_life_cycle_cost_lies_under_all_designs(seed):
    whole, choices = random_plant(random.Random(seed))
    designs = every_design(whole, choices)
    least = min(study(built, "life_cycle_cost", **LIFE_CYCLE)["values"]["total"] for built in designs)
    stopped = list(stopped_life_cycles(whole, choices, LIFE_CYCLE))
    assert stopped
    for design, gap in stopped:
        assert 0 < gap["floor"] <= least * (1 + 1e-9)
        assert gap["gap"] == pytest.approx(1 - gap["floor"] / design["total_cost"])


@pytest.mark.parametrize("seed", range(40, 46))
def test_a_search_that_knows_the_least_failure_bounds_the_life_cycle_cost_exactly(seed, monkeypatch):
    """Its bound is then the least cost of buying and upkeep plus the least cost of downtime, each of any design."""
    whole, choices = random_plant(random.Random(seed))
    designs = list(every_design(whole, choices))
    totals = [study(built, "life_cycle_cost", **LIFE_CYCLE)["values"]["total"] for built in designs]
    owning = [
        study(built, "life_cycle_cost", **LIFE_CYCLE | {"downtime_cost": 0})["values"]["total"] for built in designs
    ]
    downtime = [total - own for total, own in zip(totals, owning, strict=True)]

    def stopped_after_the_best(search, weight):
        best = search.best

        def only_once(limits):
            search.best = lambda limits: search.monitor.stop("was cancelled")
            return best(limits)

        search.best = only_once
        monkeypatch.setattr(search, "floor", lambda budget: 0.0)
        return questions.least_total(search, weight)

    monkeypatch.setattr(solve, "least_total", stopped_after_the_best)
    (gap,) = study(whole, "allocation", choices=choices, life_cycle=LIFE_CYCLE)["tables"]["gaps"]
    assert gap["floor"] == pytest.approx(min(owning) + min(downtime), rel=1e-7)
