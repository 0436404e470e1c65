"""Capacities and production availability: exact and simulated."""

import math
import random
from collections import Counter, defaultdict

import numpy as np
import pytest
from flows import enumerated, generators, random_rated_plant, rated
from plants import random_plant
from proof_tests import proof_tested, random_loop
from samples import diagram, exponential, mesh, project, standby, struck, study, weibull
from scipy import stats

from standfast.reliability.base.errors import NeedsSimulation, StandfastError
from standfast.reliability.base.periods import FromNew
from standfast.reliability.rbd.capacity import distributions
from standfast.reliability.rbd.evaluation.evaluate import evaluate
from standfast.reliability.rbd.evaluation.model import Model
from standfast.reliability.rbd.evaluation.output import Production
from standfast.reliability.rbd.evaluation.sampling import Effort
from standfast.reliability.studies.demand import demand_text, read_demand

PROFILE = [{"level": 0.8, "share": 0.2}, {"level": 45, "share": 0.5}, {"level": 100, "share": 0.3}]
PUMP = rated(exponential(900, 100), 50)


def by_availability(down):
    return {"life": {"model": "fixed", "unavailability": down}}


def levels(result):
    return {float(row["capacity"]): row["probability"] for row in result["tables"]["levels"]}


def losses(result):
    return {row["block"]: row["share"] for row in result["tables"]["losses"]}


def produced(whole, demand=100, **inputs):
    return study(whole, "production", demand=demand, **inputs)


def assert_simulation_agrees(whole, demand, horizon=30_000, runs=200, with_losses=True):
    exact = produced(whole, demand)
    found = study(whole, "simulation", demand=demand, horizon=horizon, runs=runs, confidence=0.999999)
    for key in ("production_loss", "loss_of_load", "mean_shortfall"):  # the histories start new
        low, high = found["values"][f"{key}_low"], found["values"][f"{key}_high"]
        assert 0.99 * low <= exact["values"][key] <= 1.02 * high, key
    for level, chance in levels(exact).items():
        assert levels(found).get(level, 0) == pytest.approx(chance, abs=0.015)
    if with_losses and None not in losses(exact).values():
        wholes = defaultdict(float)  # the exact method does not look inside standby trains
        for block, share in losses(found).items():
            wholes[block if block in losses(exact) else block.partition(" #")[0]] += share
        assert dict(wholes) == pytest.approx(losses(exact), abs=0.08)


@pytest.mark.parametrize("seed", range(60))
def test_random_plants_equal_their_enumeration(seed):
    whole, chances = random_rated_plant(random.Random(seed), by_availability, most=7)
    expected, blamed = enumerated(whole, chances, PROFILE)
    result = produced(whole, PROFILE)
    assert levels(result) == pytest.approx(dict(expected), rel=1e-10)
    pairs = [(flow, one["level"], p * one["share"]) for flow, p in expected.items() for one in PROFILE]
    shortfall = sum(p * max(demand - flow, 0) for flow, demand, p in pairs)
    assert result["values"]["loss_of_load"] == pytest.approx(sum(p for flow, demand, p in pairs if flow < demand))
    assert result["values"]["mean_shortfall"] == pytest.approx(shortfall)
    assert result["values"]["production_availability"] == pytest.approx(1 - shortfall / 52.66)
    found = {row["block"]: row["shortfall"] or 0 for row in result["tables"]["losses"]}
    assert {name: found.get(name, 0) for name in blamed} == pytest.approx(dict(blamed), abs=1e-7)


@pytest.mark.parametrize("seed", range(12))
def test_the_simulation_agrees_on_random_plants(seed):
    whole, _ = random_rated_plant(random.Random(seed), lambda down: exponential(500 * (1 - down), 500 * down), most=12)
    assert_simulation_agrees(whole, PROFILE)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("make", [random_plant, random_loop])
def test_without_capacities_it_is_the_availability_and_its_downtime(make, seed):
    whole = make(random.Random(seed))
    try:
        downtime = study(whole, "downtime")
    except NeedsSimulation:
        with pytest.raises(NeedsSimulation):
            produced(whole)
        return
    result = produced(whole)
    assert result["values"]["loss_of_load"] == pytest.approx(downtime["values"]["steady_unavailability"], rel=1e-7)
    shares = {row["block"]: row["downtime_share"] for row in downtime["tables"]["blocks"]}
    assert losses(result) == pytest.approx(shares, abs=1e-6)
    assert "all or nothing" in " ".join(result["notes"])


def test_cold_standby_counts_only_the_pumps_that_run():
    weights = np.cumprod([1, 2 / 9, 2 / 9 / 2, 1 / 9 / 3])  # of 0 to 3 pumps under repair
    whole = project(diagram("in>Pumps>out", Pumps=standby({"p": 3}, 2)), {"p": PUMP})
    expected = {100: weights[:2].sum(), 50: weights[2], 0: weights[3]}
    assert levels(produced(whole)) == pytest.approx({flow: p / weights.sum() for flow, p in expected.items()})


def test_without_repair_the_last_pump_of_a_standby_block_runs_on():
    whole = project(diagram("in>Pumps>out", Pumps=standby({"p": 3}, 2)), {"p": rated(exponential(1), 50)})
    full, half = 3 * math.exp(-2), 4 * math.exp(-1) * (1 - 2 * math.exp(-1))
    assert levels(produced(whole, time=1)) == pytest.approx({100: full, 50: half, 0: 1 - full - half})


def test_hot_spares_of_any_law_do_not_add_to_the_output():
    part = rated(weibull(2, 1000), 50)
    up = stats.binom(3, math.exp(-0.25)).pmf(range(4))
    whole = project(diagram("in>Pumps>out", Pumps=standby({"p": 3}, 2, dormant=1)), {"p": part})
    assert levels(produced(whole, time=500)) == pytest.approx({0: up[0], 50: up[1], 100: up[2:].sum()})


TRAIN = diagram("in>Pump>Coolers>out", Coolers={"units": {"q": 2}})
PARTS = {
    "p": PUMP,
    "q": rated(exponential(400, 60), 30),
    "free": exponential(3000, 50),
    "tested": rated(proof_tested(900, 200, 10, detected=0.3), 40),
    "renewed": rated(weibull(2.5, 900, 80), 60) | {"preventive": {"age": 500, "duration": 20}},
    "shutdown": {"life": {"model": "constant", "value": 560}, "repair": {"model": "constant", "value": 40}},
}
SPARE_TRAINS = {"diagram": "train", "count": 3, "required": 2}
FEATURES = {
    "unlike spares": standby({"p": 2, "q": 1}, 2, dormant=0.3, switch=0.9),
    "switching back": standby({"p": 1, "q": 1}, switch_back=True),
    "unlike hot spares": standby({"p": 1, "q": 2}, 2, dormant=1),
    "like hot spares": standby({"p": 3}, 2, dormant=1),
    "one spare": standby({"p": 2}),
    "spare trains": SPARE_TRAINS | {"standby": {"dormant": 0.2, "switch": 0.95}},
    "hot spare trains": SPARE_TRAINS | {"count": 2, "required": 1, "standby": {"dormant": 1}},
    "staggered tests": {"units": {"tested": 3}, "stagger": True},
    "renewal": {"units": {"renewed": 2}},
    "shutdown": {"units": {"shutdown": 2}},
}


@pytest.mark.parametrize("feature", FEATURES)
def test_the_simulation_agrees_on_standby_and_maintenance(feature):
    main = diagram("in>Valve>Main>out", Valve={"units": {"free": 1}}, Main=FEATURES[feature])
    assert_simulation_agrees(project(main, PARTS, diagrams={"train": TRAIN}), PROFILE)


@pytest.mark.parametrize(
    ("block", "path"),
    [
        ({"units": {"p": 3}}, "Main"),
        (standby({"p": 3}, 2), "Main"),
        (FEATURES["staggered tests"], "Main"),
        (SPARE_TRAINS, "Main > Pump"),
    ],
)
def test_the_simulation_agrees_on_common_causes(block, path):
    main = struck(diagram("in>Valve>Main>out", Valve={"units": {"free": 1}}, Main=block), Flood=([path], 0.3))
    whole = project(main, PARTS, diagrams={"train": TRAIN})
    assert_simulation_agrees(whole, PROFILE, with_losses=False)
    assert losses(produced(whole, PROFILE))["Flood (common cause)"] > 0.1


def test_a_cause_without_repair_is_one_more_event():
    whole = project(struck(diagram("in>A>out in>B>out"), Flood=(["A", "B"], 0.2)), {"p": rated(exponential(1), 50)})
    spared, own = math.exp(-0.2), math.exp(-0.8)
    found = levels(produced(whole, time=1))
    assert (found[100], found[50]) == pytest.approx((spared * own**2, spared * 2 * own * (1 - own)))


def test_a_vote_of_many_branches_is_binomial():
    links = " ".join(f"in>B{i}>Vote" for i in range(40))
    found = levels(produced(project(diagram(f"{links} Vote>out", Vote={"junction": 33}), {"p": PUMP})))
    law = stats.binom(40, 0.9)
    assert found == pytest.approx({0: law.cdf(32), **{50 * n: law.pmf(n) for n in range(33, 41)}})


def test_bridges_in_series_are_solved_one_by_one():
    def bridges(count):
        links = [f"a{i}>c{i}>e{i} b{i}>c{i}>d{i} a{i}>d{i} b{i}>e{i}" for i in range(count)]
        links += [f"{u}{i}>{v}{i + 1}" for i in range(count - 1) for u in "de" for v in "ab"]
        links.append(f"in>a0 in>b0 d{count - 1}>out e{count - 1}>out")
        return produced(project(diagram(" ".join(links)), {"p": PUMP}), 50)["values"]["loss_of_load"]

    assert 1 - bridges(30) == pytest.approx((1 - bridges(1)) ** 30)


def test_tiny_chances_keep_their_digits():
    whole = project(diagram("in>A>out", A={"units": {"p": 5}}), {"p": rated(by_availability(1e-9), 50)})
    assert produced(whole)["values"]["mean_shortfall"] == pytest.approx(50 * 5e-36, rel=1e-7, abs=0)


def test_many_generators_equal_a_plain_convolution():
    whole, total = generators(120, random.Random(1), separate=True)
    demand, down = round(0.85 * total), {name: part.life.unavailability for name, part in whole.parts.items()}

    def shortfall(scale, **held):
        chances = np.eye(1, total + 1)[0]
        for name, part in whole.parts.items():
            q = held.get(name, scale * down[name])
            chances = q * chances + (1 - q) * np.roll(chances, int(part.capacity))
        return chances @ np.maximum(demand - np.arange(total + 1), 0)

    result, (nodes, weights) = produced(whole, demand), np.polynomial.legendre.leggauss(16)
    assert result["values"]["mean_shortfall"] == pytest.approx(shortfall(1), rel=1e-10)
    share = down["G7"] * np.dot(weights / 2, [shortfall(s, G7=1) - shortfall(s, G7=0) for s in (nodes + 1) / 2])
    assert losses(result)["G7"] == pytest.approx(share / shortfall(1), rel=1e-7)
    assert sum(levels(result).values()) == pytest.approx(1)
    assert "listed in bands" in " ".join(result["notes"])


def test_percentiles_of_the_output_are_those_of_one_life():
    whole = project("in>A>out", {"p": rated(exponential(300), 50)})
    found = study(whole, "simulation", demand=50, horizon=1000, runs=4000, confidence=0.9999)["values"]
    for percent in (10, 50, 90):
        low, high = found[f"production_p{percent}_low"], found[f"production_p{percent}_high"]
        assert low < -0.3 * math.log(percent / 100) < high < 1.6 * low


def test_a_demand_changes_no_other_simulated_figure():
    whole = project(diagram("in>A>out", A={"units": {"p": 3}, "required": 2}), {"p": PUMP})
    plain, metered = (study(whole, "simulation", horizon=2000, **more)["values"] for more in ({}, {"demand": 100}))
    assert plain.items() <= metered.items()


def test_thirds_meet_the_whole_and_the_rounding_is_told():
    result = produced(
        project(
            diagram("in>A>out", A={"units": {"p": 2, "q": 1}}),
            {"p": rated(PUMP, 100 / 3), "q": rated(PUMP, 33.3333333333)},
        )
    )
    assert result["values"]["loss_of_load"] == pytest.approx(1 - 0.9**3)
    assert "rounded up" in " ".join(result["notes"])


def test_capacities_that_do_not_count_are_named():
    result = produced(project(diagram("in>Mixed>out", Mixed={"units": {"p": 1, "free": 1}}), PARTS))
    assert list(levels(result)) == [0, math.inf]
    assert 'the capacities in "Mixed" do not count' in " ".join(result["notes"])


@pytest.mark.parametrize("kind", ["production", "simulation"])
@pytest.mark.parametrize(
    ("main", "demand", "cause"),
    [
        (diagram("in>A>out in>B>out", B={"mirror": "A"}), 1, '"B" of diagram "main" is a mirror of "A", which has'),
        (diagram("in>A>out"), PROFILE[:2], "demand: the shares of the profile add up to 70%"),
        (diagram("in>A>out"), 0, "demand: must be more than 0"),
        (diagram("in>A>out"), [{"level": -1, "share": 1}], "level: must be at least 0"),
        (diagram("in>A>B>out", B={"units": {"huge": 1}}), 1, 'the capacity of "p" is too small'),
    ],
)
def test_refusals_name_their_cause(kind, main, demand, cause):
    whole = project(main, {"p": PUMP, "huge": rated(PUMP, 1e15)})
    with pytest.raises(StandfastError, match=cause):
        study(whole, kind, demand=demand, **{"horizon": 1} if kind == "simulation" else {})


def test_a_negative_capacity_is_refused():
    with pytest.raises(StandfastError, match="capacity: must be at least 0, not -5"):
        project("in>A>out", {"p": rated(PUMP, -5)})


def test_a_shortfall_that_no_history_added_to_is_still_uncertain():
    whole = project("in>A>out", {"p": rated(exponential(1e9, 50), 100)})
    found = study(whole, "simulation", demand=125, horizon=1, runs=100)["values"]
    limits = found["production_loss_low"], found["production_loss_high"]
    assert limits == pytest.approx((0.2, 0.2 + 0.8 * (1 - 0.025**0.01)))


def test_what_is_past_the_limits_is_simulated(monkeypatch):
    monkeypatch.setattr(distributions, "MOST_LEVELS", 1000)
    rng = random.Random(1)
    odd = {f"p{i}": rated(PUMP, round(rng.uniform(1, 9), 6)) for i in range(16)}
    worn = project(diagram("in>A>out", A=standby({"p": 3}, 2)), {"p": rated(weibull(2, 900, 50), 50)})
    for whole, cause in (
        (project(diagram("in>A>out", A={"units": dict.fromkeys(odd, 1)}), odd), "over 1000 levels"),
        (mesh(7, 8).but(parts=dict.fromkeys(mesh(7, 8).parts, PUMP)), "neither in series nor in parallel"),
        (worn, "standby block of 3 × p"),
    ):
        answer = evaluate(Model(whole, "main"), Production(140, FromNew(300)), Effort(precision=0.05))
        assert cause in answer.obstacle.cause
        plain = study(whole, "simulation", demand=140, horizon=300, runs=500, confidence=0.9999)["values"]
        assert plain["production_loss_low"] < answer.found.lost < plain["production_loss_high"]


@pytest.mark.parametrize(
    "text",
    [
        "110 for 25%; 60 for 75%",
        "110: 0.25; 60: 0,75;",
        "110\t0.25\n60\t0.75\n",
        "Winter plan\r\n\r\nDemand (MW)\tShare (%)\r\n110\t25\r\n60\t75\r\n",
        "Share of time\tLevel\n25%\t110%\n75%\t60%",
        "Load\n110\n60\n60\n60",
    ],
)
def test_a_profile_is_read_as_it_is_typed_or_pasted(text):
    assert read_demand(text) == [{"level": 110, "share": 0.25}, {"level": 60, "share": 0.75}]
    assert read_demand(demand_text(read_demand(text))) == read_demand(text)


@pytest.mark.parametrize("text", ["1\t2\t3\n4\t5\t6", "110 for 30%; 60", "much", "1\t0.5\nTotal\t1", ";"])
def test_what_is_no_profile_is_refused(text):
    with pytest.raises(StandfastError):
        read_demand(text)


def test_the_random_plants_are_of_every_kind():
    wholes = [random_rated_plant(random.Random(seed), by_availability, most=7)[0] for seed in range(60)]
    names = Counter(name for whole in wholes for name in whole.diagrams["main"].blocks)
    assert min(names[name] for name in ("Vote", "Trains", "Again", "D")) >= 3
