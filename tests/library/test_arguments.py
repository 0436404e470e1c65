"""A bad argument names itself."""

import math

import pytest

from standfast import resources
from standfast.optimization import Choice, LifeCycle, allocate, normal_tolerance_plan, tolerance_plan
from standfast.reliability import (
    Exponential,
    Fixed,
    Law,
    Part,
    ProofTest,
    StandfastError,
    Weibull,
    compare,
    fit,
    k_out_of_n,
    load,
    network,
    parallel,
    series,
    shared,
    standby,
    trains,
)

LIFE, WEARING = Exponential(mean=900), Weibull(shape=2, scale=900)
PUMP = Part(name="pump", life=LIFE, repair=Exponential(mean=100), resources={"cost": 5})
FAN, OTHER_PUMP = Part(name="fan", life=LIFE), Part(name="pump", life=WEARING)
RELAY = Part(name="relay", life=Fixed(availability=0.9))
PAIR, TRAIN = parallel(PUMP, PUMP, name="Pumps"), series(PUMP, FAN)
LINE = [("in", "a"), ("a", "out")]

REFUSALS = [
    (lambda: Weibull(shape=0, scale=1), "shape: must be more than 0"),
    (lambda: Weibull(shape=2, scale="big"), "scale: must be a number, not 'big'"),
    (lambda: Exponential(mean=math.nan), "mean: must be a finite number"),
    (lambda: Exponential(), 'an exponential law takes either "mean" or "rate"'),
    (lambda: Law("weibul", shape=1), 'there is no model "weibul"; did you mean "weibull"'),
    (lambda: Fixed(reliability=99), "reliability: must be at most 1"),
    (lambda: LIFE.b_life(100), "percent: must be a number from"),
    (lambda: Part(name="", life=LIFE), "name: a name cannot be empty"),
    (lambda: Part(name=7, life=LIFE), "name: must be text"),
    (lambda: Part(name="a", life=900), "life: must be a law, such as Exponential(mean=900), not 900"),
    (lambda: Part(name="a", life=None), "life: this is required"),
    (lambda: Part(name="a", life=LIFE, repair=Fixed(reliability=1)), "repair: a repair needs a law of time"),
    (lambda: Part(name="a", life=LIFE, resources={"cost": -1}), "resources > cost: must be at least 0"),
    (lambda: Part(name="a", life=LIFE, test=8760), "test: must be a ProofTest"),
    (lambda: Part(name="a", life=LIFE, test=ProofTest(interval=0)), "test > interval: must be more than 0"),
    (lambda: series(), "members: at least one"),
    (lambda: series(PUMP, LIFE), "members > item 2: must be a part or a system, not Exponential(mean=900.0)"),
    (lambda: parallel([PUMP, PUMP]), "members > item 1: must be a part or a system; put * before a list"),
    (lambda: k_out_of_n(3, PUMP, PUMP), "required: 3 must work, but there are only 2"),
    (lambda: k_out_of_n(0, PUMP, TRAIN), "required: must be at least 1"),
    (lambda: k_out_of_n(PUMP, PUMP), "required: must be a whole number"),
    (lambda: series(PUMP, name="out"), 'name: "out" is an end'),
    (lambda: parallel(PUMP, OTHER_PUMP), 'name: two different parts are named "pump"'),
    (lambda: series(PUMP, OTHER_PUMP).availability(), 'name: two different parts are named "pump"'),
    (lambda: series(PAIR, series(FAN, name="Pumps")).availability(), 'name: two different blocks are named "Pumps"'),
    (lambda: series(shared(PUMP), shared(FAN, name="pump")).blocks, 'name: two different things are shared as "pump"'),
    (lambda: shared(TRAIN), "name: shared hardware needs a name"),
    (lambda: parallel(PUMP, PUMP, common_cause=5), "common_cause: must be at most 1"),
    (lambda: parallel(PUMP, TRAIN, common_cause=0), "common_cause: needs members that are all parts"),
    (lambda: parallel(PUMP, TRAIN, stagger=True), "stagger: needs members"),
    (lambda: trains(TRAIN, 2, common_cause=0.1), "common_cause: name the block"),
    (lambda: trains(TRAIN, 2, common_cause={"fun": 0.1}), 'common_cause: there is no block "fun"; did you mean "fan"'),
    (lambda: trains(TRAIN, 2.5), "count: must be a whole number"),
    (lambda: standby(PUMP, PUMP, switch=2), "switch: must be at most 1"),
    (lambda: standby(PUMP, FAN, PUMP), "members: spares are called part by part"),
    (lambda: standby(TRAIN, PUMP), "members > item 2: standby needs members that are all parts, or identical trains"),
    (lambda: standby(TRAIN, series(shared(PUMP), FAN)), "members > item 2: standby needs"),
    (lambda: network([PUMP], LINE), "blocks: must be a dictionary"),
    (lambda: network({"a": 0.9}, LINE), "blocks > a: must be a part"),
    (lambda: network({"b": PUMP}, LINE), 'links > in to a: there is no block "a"'),
    (lambda: network({"a": PUMP}, ["in"]), "links > item 1: must be a pair of names"),
    (lambda: network({"a": PUMP}, LINE, junctions={"a": 2}), 'junctions: "a" is also a block'),
    (lambda: PAIR.reliability([1, -1]), "times: must be from 0 to 1e100, not -1"),
    (lambda: PAIR.reliability(math.nan), "times: must be from 0"),
    (lambda: PAIR.reliability("100"), "times: must be a number"),
    (lambda: PAIR.reliability(None), "times: must be a number"),
    (lambda: PAIR.availability([1, [2]]), "times: must be a list of numbers"),
    (lambda: PAIR.figures([-1]), "times > item 1: must be at least 0"),
    (lambda: PAIR.importance(measure="mtbf"), "measure: must be"),
    (lambda: PAIR.simulate(100, runs=1), "runs: must be at least 2"),
    (lambda: PAIR.production({100: 0.5}), "demand: the shares of the profile add up to 50%"),
    (lambda: PAIR.with_units(time=1), "time: must be text"),
    (lambda: PAIR.save(None), "path: must be the path of a file"),
    (lambda: RELAY.mttf(), "this system has no MTTF. No reliability or hazard: only an availability is known"),
    (lambda: RELAY.reliability([1]), "this system has no reliability"),
    (lambda: FAN.mtbf(), "this system has no MTBF"),
    (lambda: load(resources.EXAMPLES[0], "Nowhere"), 'diagram: there is no diagram "Nowhere"'),
    (lambda: fit([1, -2]), "failures > item 2: must be at least 0"),
    (lambda: fit([]), "failures: "),
    (lambda: fit([1, 2], suspended=3), "suspended: must be a list"),
    (lambda: fit([1, 2], intervals=[(2, 1)]), "intervals > item 1: must end after it starts"),
    (lambda: fit([1, 2], entry=[0]), "entry: needs an age for each of the 2 units"),
    (lambda: fit([1, 2], entry=[0, 3]), "entry > item 2: the entry, at 3, must come before"),
    (lambda: fit([1, 2], model="normal"), "model: must be"),
    (lambda: fit([1, 2], confidence=95), "confidence: must be"),
    (lambda: compare(PAIR, 3), "second: must be a part or a system"),
    (lambda: compare(PAIR, TRAIN, scope="all"), "scope: must be"),
    (lambda: allocate("Pumps", {}), "system: must be a part or a system"),
    (lambda: allocate(PAIR, [PUMP]), "choices: must be a dictionary"),
    (lambda: allocate(PAIR, {"Pump": [PUMP]}), 'choices: there is no block "Pump"; did you mean "Pumps"'),
    (lambda: allocate(PAIR, {"Pumps": PUMP}), "choices > Pumps: must be a list of parts"),
    (lambda: allocate(PAIR, {"Pumps": [OTHER_PUMP]}), "choices > Pumps > name: two different parts"),
    (lambda: allocate(PAIR, {"Pumps": Choice([PUMP], max=0)}), "choices > Pumps > max: must be at least 1"),
    (lambda: allocate(PAIR, {"Pumps": [PUMP]}, against="costs"), 'against: there is no resource "costs"'),
    (lambda: allocate(PAIR, {"Pumps": [PUMP]}, against="cost", epsilon=[-1]), "epsilon > item 1: must be at least 0"),
    (lambda: allocate(PAIR, {"Pumps": [PUMP]}, life_cycle=LifeCycle(horizon=0)), "life_cycle > horizon: must be more"),
    (lambda: tolerance_plan(content=90, confidence=0.95), "content: must be"),
    (
        lambda: tolerance_plan(series(PUMP, Part("b", life=WEARING)), content=0.9, confidence=0.9, failures=3),
        "system: ",
    ),
    (lambda: normal_tolerance_plan(content=0.9, confidence=0.9, sample_size=1), "sample_size: must be at least 2"),
]


@pytest.mark.parametrize(("call", "start"), REFUSALS, ids=[start for _, start in REFUSALS])
def test_a_refusal_starts_with_its_argument(call, start):
    with pytest.raises(StandfastError) as refusal:
        call()
    assert str(refusal.value).startswith(start)
