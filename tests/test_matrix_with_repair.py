"""Every kind of down time, in every place, in every study: a figure that is known in another way.

The system is a pair of units. `test_matrix.py` does the same for lives without repair.
"""

import math
from functools import cache
from types import SimpleNamespace

import pytest
from markov import Markov
from plants import delayed
from samples import diagram, exponential, plan, project, standby, struck, weibull

from standfast.main import CATALOGUE, StandfastError

LIFE, BETA = 90, 0.3
TEN = {"model": "constant", "value": 10}
PARTS = {
    "repair": exponential(LIFE, 10),
    "delay": delayed(exponential(LIFE, 6), 4),
    "constant delay": delayed(exponential(LIFE, 6), 4, "constant"),
    "constant repair": exponential(LIFE) | {"repair": TEN},
    "proof test": exponential(LIFE) | {"test": {"interval": 20}},
    "renewal": exponential(LIFE, 10) | {"preventive": {"age": 40}},
    "schedule": {"life": {"model": "constant", "value": LIFE}, "repair": TEN},
}
OUTLASTED = {
    "repair": 1 / (1 + 10 / LIFE),
    "delay": 1 / (1 + 6 / LIFE) / (1 + 4 / LIFE),
    "constant delay": math.exp(-4 / LIFE) / (1 + 6 / LIFE),
    "renewal": 1 / (1 + 10 / LIFE),
    "constant repair": math.exp(-10 / LIFE),
}
"""The chance that the other unit's life outlasts a down time, which is 10 on average in every case."""

PLAIN = diagram("in>Pair>out", Pair={"units": {"p": 2}})
PLACES = {
    "plain block": PLAIN,
    "sub-diagram": diagram("in>Pair>out", Pair={"diagram": "two"}),
    "copies": diagram("in>Pair>out", Pair={"diagram": "one", "count": 2}),
    "shared": diagram("in>Pair>out", Pair={"diagram": "borrower", "count": 3, "required": 2}, Bus=PLAIN.blocks["Pair"]),
    "standby": diagram("in>Pair>out", Pair=standby({"p": 2})),
    "switch back": diagram("in>Pair>out", Pair=standby({"p": 2}, switch_back=True)),
    "standby trains": diagram("in>Pair>out", Pair={"diagram": "one", "count": 2, "standby": {}}),
    "common cause": struck(PLAIN, Flood=(["Pair"], BETA)),
    "cause in trains": struck(diagram("in>Pair>out", Pair={"diagram": "one", "count": 2}), Flood=(["Pair > A"], BETA)),
}
WAITING, STRUCK = {"standby", "switch back", "standby trains"}, {"common cause", "cause in trains"}


def plant(part, place):
    inner = {"one": diagram("in>A>out"), "two": diagram("in>A>out in>B>out")}
    inner |= {"borrower": diagram("in>A>out", A={"mirror": "Bus", "of": "main"})} if place == "shared" else {}
    return project(PLACES[place], {"p": part | {"resources": {"cost": 1}}}, diagrams=inner)


def both_down_between_tests(beta):
    """At least one is up with the chance 2 exp(−λt) − exp(−(2 − β)λt)."""
    return 1 - sum(weight * -math.expm1(-x * 20 / LIFE) * LIFE / (x * 20) for weight, x in ((2, 1), (-1, 2 - beta)))


@cache
def without_an_exact_method(feature, place):
    """A cold pair is Erlang's loss system, in which only the mean of the down time counts."""
    if place in WAITING:
        if feature == "proof test":
            return 1 - (2 - (2 + 20 / LIFE) * math.exp(-20 / LIFE)) * LIFE / 20
        return 0 if feature == "schedule" else 1 / (1 + 2 * 9 + 2 * 81)
    if feature == "renewal":
        return Markov(plant(PARTS["repair"], "common cause")).long_run()[0]
    found = plan("simulation", plant(PARTS[feature], place), diagram="main", horizon=100_000, runs=200)
    return found.to_json()["values"]["mean_unavailability"]


def case(feature, place):
    """`down` is the long-run unavailability, to within five standard errors if it must be simulated."""
    drawn, down = plant(PARTS[feature], place), 0.1 if feature == "schedule" else 0.01
    is_exact = True
    if feature == "proof test":
        down = both_down_between_tests(BETA if place in STRUCK else 0)
    if place in WAITING or (place in STRUCK and feature != "proof test"):
        is_exact = feature == "repair" or (feature == "delay" and place in WAITING)
        flat = plant(PARTS[feature], "standby" if place in WAITING else "common cause")
        down = Markov(flat).long_run()[0] if is_exact else without_an_exact_method(feature, place)
    return SimpleNamespace(
        feature=feature,
        place=place,
        project=drawn,
        is_exact=is_exact,
        down=pytest.approx(down, rel=1e-6 if is_exact else 0.05),
        run=lambda kind, **inputs: plan(kind, drawn, diagram="main", **inputs).to_json(),
    )


def system(c):
    return c.run("system")["values"]["steady_unavailability"]


def importance(c):
    return c.run("importance", expand=True)["values"]["failure"]


def cut_sets(c):
    return c.run("cut_sets")["values"]["failure"]


def downtime(c):
    return sum(row["hours_per_year"] for row in c.run("downtime")["tables"]["blocks"]) / 8760


def production(c):
    return c.run("production", demand=1)["values"]["loss_of_load"]


def safety(c):
    return c.run("safety")["values"]["pfd_avg"]


def life_cycle_cost(c):
    return c.run("life_cycle_cost", horizon=1, downtime_cost=1)["values"]["downtime"]


def sweep(c):
    tornado = {"factor": 2} if c.is_exact or c.feature == "constant delay" else {}
    return c.run("sweep", part="p", start=LIFE, stop=2 * LIFE, points=2, **tornado)["tables"]["sweep"][0]["figure"]


def allocation(c):
    """A block of its own is added after the system, and gets two units."""
    drawn = c.project.diagrams["main"]
    links = [(u, "More" if v == "out" else v) for u, v in drawn.links] + [("More", "out")]
    longer = drawn.but(blocks={**drawn.blocks, "More": {"units": {"q": 1}}}, links=links)
    whole = c.project.but(
        diagrams=c.project.diagrams | {"main": longer}, parts=c.project.parts | {"q": PARTS["repair"]}
    )
    found = plan("allocation", whole, diagram="main", choices={"More": {"parts": ["q"], "max": 2}}).to_json()
    return 1 - found["tables"]["designs"][0]["success"] / 0.99


def compare(c):
    scope = "any" if c.feature == "schedule" else "given"
    result = plan("compare", c.project, first="main", second="main", scope=scope).to_json()
    return result["tables"]["side_by_side"][0]["unavailability"]


WITH_REPAIR = [system, importance, cut_sets, downtime, production, safety, life_cycle_cost, sweep, allocation, compare]


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("feature", PARTS)
@pytest.mark.parametrize("check", WITH_REPAIR)
def test_long_run_unavailability(check, feature, place, to_two_percent):
    c = case(feature, place)
    if (feature, check) == ("schedule", compare) and place in STRUCK:
        with pytest.raises(StandfastError, match='"Flood"'):  # the orders have no such scope
            check(c)
    else:
        assert check(c) == c.down


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("feature", PARTS)
def test_simulated_time_to_first_failure(feature, place):
    """From both up, the pair fails by a shock, or a unit does and the other then fails to outlast its down time."""
    found = case(feature, place).run("simulation", horizon=1000, runs=1500, confidence=0.99999)["values"]
    if feature == "schedule":
        assert found["mean_unavailability"] == pytest.approx(0 if place in WAITING else 0.1)
        return
    if feature == "proof test":
        cold = 1 - (2 - (2 + 20 / LIFE) * math.exp(-20 / LIFE)) * LIFE / 20
        down = cold if place in WAITING else both_down_between_tests(BETA if place in STRUCK else 0)
        assert found["mean_unavailability_low"] < down < found["mean_unavailability_high"]
        return
    own, shock = (1, 0) if place in WAITING else (2 * (1 - BETA), BETA) if place in STRUCK else (2, 0)
    outlasts = OUTLASTED[feature]
    mean = LIFE * (1 + own * (1 - outlasts)) / (own * (1 - outlasts) + shock)
    assert found["mean_time_to_first_failure_low"] < mean < found["mean_time_to_first_failure_high"]
    if feature in ("repair", "delay"):
        assert case(feature, place).run("system")["values"]["mttff"] == pytest.approx(mean, rel=1e-8)


OF_LIVES = {
    "ranking": {"diagrams": ["main", "two"]},
    "signature": {"diagram": "main"},
    "ageing": {"diagram": "main"},
    "tolerance_plan": {"diagram": "main", "content": 0.9, "confidence": 0.95, "failures": 10},
    "inaccuracy": {"diagram": "main", "assumed": {"model": "exponential", "mean": 100}},
}


def answer(kind, drawn, inputs):
    try:
        result = plan(kind, drawn, **inputs).to_json()
    except StandfastError as error:
        return str(error)
    return result["values"], result["tables"]


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("kind", OF_LIVES)
def test_down_time_has_no_bearing_on_a_life_without_repair(kind, place):
    late, unrepaired = (plant(part, place) for part in (PARTS["constant delay"], exponential(LIFE)))
    assert answer(kind, late, OF_LIVES[kind]) == answer(kind, unrepaired, OF_LIVES[kind])


@pytest.mark.parametrize("kind", OF_LIVES)
def test_a_life_without_repair_says_that_it_leaves_out_a_renewal(kind):
    notes = plan(kind, plant(PARTS["renewal"], "sub-diagram"), **OF_LIVES[kind]).notes
    assert 'Figures without repair also leave out the preventive renewal of "p".' in notes


@pytest.mark.parametrize("kind", ["ranking", "ageing", "inaccuracy"])
def test_a_constant_life_is_refused_where_a_density_is_needed(kind):
    assert 'constant life of the part "p"' in answer(kind, plant(PARTS["schedule"], "sub-diagram"), OF_LIVES[kind])


OF_DIAGRAMS = [study for study in CATALOGUE if any(field.refers == "diagram" for field in study.fields)]


def test_no_study_is_left_out():
    assert {study.kind for study in OF_DIAGRAMS} == {
        *OF_LIVES,
        "simulation",
        "spares",
        *(check.__name__ for check in WITH_REPAIR),
    }


@pytest.mark.parametrize("study", OF_DIAGRAMS, ids=lambda study: study.kind)
def test_a_block_on_no_path_changes_no_figure_and_causes_no_refusal(study):
    plain = plant(PARTS["repair"] | {"lead_time": 50}, "plain block")
    loose = {
        "Stops": {"units": {"stop": 2}},
        "Spares": standby({"worn": 2}),
        "Tied": {"units": {"worn": 2}},
        "Wet": {"units": {"worn": 2}},
        "Trains": {"diagram": "idle", "count": 2, "standby": {}},
    }
    main = struck(PLAIN.but(blocks=PLAIN.blocks | loose, links=[*PLAIN.links, ("in", "Stops")]), Rain=(["Wet"], 0.2))
    main = main.but(dependence={"Load": {"blocks": ["Tied"], "copula": "fgm", "theta": 1}})
    parts = plain.parts | {"stop": PARTS["schedule"], "worn": weibull(2, 50, 5)}
    idle = diagram("in>A>out", A={"units": {"stop": 1}})
    cluttered = plain.but(parts=parts, diagrams=plain.diagrams | {"main": main, "idle": idle})
    inputs = {key: value for key, value in study.defaults(plain, "main").items() if value is not None}
    inputs = OF_LIVES.get(study.kind, inputs | ({"runs": 100} if study.kind == "simulation" else {}))
    (values, tables), expected = answer(study.kind, cluttered, inputs), answer(study.kind, plain, inputs)
    if study.kind == "importance":  # which lists every block and cause
        tables = {key: [row for row in rows if row["birnbaum"]] for key, rows in tables.items()}
    if study.kind == "life_cycle_cost":  # what is drawn has been bought
        tables["parts"] = [row for row in tables["parts"] if row["total"]]
    assert (values, tables) == expected
