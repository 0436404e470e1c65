"""Systems built in Python mean what their code says."""

import itertools
import math
import pickle
import random

import networkx as nx
import numpy as np
import pytest

from standfast import resources
from standfast.main import from_networkx, load_project, run_study
from standfast.reliability import (
    Constant,
    Exponential,
    Fixed,
    Part,
    StandfastError,
    k_out_of_n,
    load,
    network,
    parallel,
    series,
    shared,
    standby,
    trains,
)

GAS_PLANT = resources.FOLDER / "examples" / "gas-plant.rbd.json"


def fixed(name, up):
    return Part(name=name, life=Fixed(availability=up))


def repaired(name, mtbf, mttr, **more):
    return Part(name=name, life=Exponential(mean=mtbf), repair=Exponential(mean=mttr), **more)


def at_least(required, chances):
    states = itertools.product((0, 1), repeat=len(chances))
    return sum(
        math.prod(p if up else 1 - p for p, up in zip(chances, state, strict=True))
        for state in states
        if sum(state) >= required
    )


def through(links, chances):
    total = 0
    for state in itertools.product((0, 1), repeat=len(chances)):
        graph = nx.DiGraph(links)
        graph.remove_nodes_from(node for node, up in zip(chances, state, strict=True) if not up)
        weight = math.prod(p if up else 1 - p for p, up in zip(chances.values(), state, strict=True))
        total += weight * nx.has_path(graph, "in", "out")
    return total


BRIDGE = [("in", "a"), ("in", "b"), ("a", "c"), ("b", "d"), ("a", "d"), ("c", "out"), ("d", "out")]


def random_system(rng):
    """A system, and its availability by conditioning on the shared hardware and enumerating each vote."""
    pool = [(fixed(f"p{i}", p), lambda _, p=p: p) for i, p in enumerate((0.9, 0.7, 0.55))]
    bus, pair = shared(pool[0][0], name="Bus"), shared(series(pool[1][0], pool[2][0]), name="Pair")
    pool += [(bus, lambda up: up[0]), (pair, lambda up: up[1])]
    for step in range(rng.randint(1, 5)):
        members, figures = zip(*rng.choices(pool, k=4 if (kind := rng.randrange(5)) == 4 else 3), strict=True)
        name, required = rng.choice([None, None, f"Piece {step}"]), rng.randint(1, 3)
        if kind == 4:
            made = network(dict(zip("abcd", members, strict=True)), BRIDGE, name=name)
            pool.append(
                (made, lambda up, fs=figures: through(BRIDGE, {n: f(up) for n, f in zip("abcd", fs, strict=True)}))
            )
            continue
        if kind == 0:
            made, required = series(*members, name=name), 3
        elif kind == 1:
            made, figures = trains(members[0], 3, required=required, name=name), figures[:1] * 3
        else:
            made = k_out_of_n(required, *members, name=name)
        pool.append((made, lambda up, k=required, fs=figures: at_least(k, [f(up) for f in fs])))
    system, figure = pool[-1]
    weights = [{1: p, 0: 1 - p} for p in (0.9, 0.7 * 0.55)]
    return system, sum(weights[0][a] * weights[1][b] * figure((a, b)) for a in (0, 1) for b in (0, 1))


@pytest.mark.parametrize("seed", range(4))
def test_any_nesting_equals_enumeration_also_after_saving(seed, tmp_path):
    rng = random.Random(seed)
    for _ in range(30):
        system, expected = random_system(rng)
        assert system.availability() == pytest.approx(expected, rel=1e-11)
        system.save(tmp_path / "made.rbd.json")
        assert load(tmp_path / "made.rbd.json").availability() == pytest.approx(expected, rel=1e-11)


def test_the_gas_plant_in_code_is_the_one_in_its_file():
    supply = [repaired("Grid", 3000, 2.5), repaired("Generator", 1200, 30)]
    power = shared(standby(*supply, switch=0.95, switch_back=True, name="Power"))
    cooling = shared(k_out_of_n(2, *[repaired("Water pump", 11000, 48)] * 3, name="Cooling"))
    train = series(
        power,
        cooling,
        repaired("Scrubber", 45000, 16),
        repaired("Motor", 30000, 96),
        repaired("Compressor", 7000, 110, capacity=50),
        parallel(*[repaired("Oil pump", 15000, 20)] * 2),
        repaired("Aftercooler", 35000, 40),
    )
    plant = series(
        repaired("Separator", 60000, 24, delay=Constant(value=12)),
        trains(train, 3, required=2, common_cause={"Compressor": 0.03}),
        repaired("Dehydrator", 20000, 10, capacity=110),
        parallel(*[repaired("Meter run", 25000, 12, capacity=70)] * 2),
    )
    project = load_project(GAS_PLANT)
    first_year, delivered = (run_study(project, name)["values"] for name in ("First year", "Gas delivered"))
    assert plant.unavailability() == pytest.approx(first_year["steady_unavailability"], rel=1e-9)
    assert (plant.mtbf(), plant.mttf()) == pytest.approx((first_year["mtbf"], first_year["mttf"]), rel=1e-7)
    production = plant.production({100: 0.4, 80: 0.6}).values["production_availability"]
    assert production == pytest.approx(delivered["production_availability"], rel=1e-10)


def test_cold_spares_and_cold_trains_last_an_erlang_time():
    a, b = (Part(name=name, life=Exponential(mean=200)) for name in "ab")
    assert standby(a, a, b).reliability(200) == pytest.approx(math.exp(-1) * 2.5)
    assert standby(series(a, b), series(a, b)).reliability(100) == pytest.approx(math.exp(-1) * 2)


def test_a_common_cause_is_a_shock_in_series():
    fan = Part(name="fan", life=Exponential(mean=1))
    expected = math.exp(-0.1) * (1 - (1 - math.exp(-0.9)) ** 2)
    for pair in (parallel(fan, fan, common_cause=0.1), trains(fan, 2, common_cause=0.1)):
        assert series(pair, pair).reliability(1) == pytest.approx(expected**2)


def test_a_network_may_be_an_undirected_graph_or_hold_votes():
    links = [("a", "in"), ("in", "b"), ("a", "c"), ("b", "d"), ("e", "a"), ("e", "d"), ("c", "out"), ("out", "d")]
    chances = dict(zip("abcde", (0.9, 0.8, 0.7, 0.6, 0.5), strict=True))
    blocks = {name: fixed(name, p) for name, p in chances.items()}
    expected = through([*links, *(link[::-1] for link in links)], chances)
    assert network(blocks, nx.Graph(links)).availability() == pytest.approx(expected)
    assert network(blocks, links, two_way=True).availability() == pytest.approx(expected)
    vote = [*(link for name in blocks for link in (("in", name), (name, "vote"))), ("vote", "out")]
    assert network(blocks, vote, junctions={"vote": 3}).availability() == pytest.approx(
        at_least(3, [*chances.values()])
    )


def test_a_loaded_plant_is_a_member_like_any_other_and_is_saved_whole(tmp_path):
    plant = load(GAS_PLANT)
    assert parallel(plant, series(plant, fixed("Motor 7", 0.5))).unavailability() == pytest.approx(
        plant.unavailability() * (1 - plant.availability() / 2)
    )
    plant.save(tmp_path / "copy.rbd.json")
    assert load_project(tmp_path / "copy.rbd.json") == load_project(GAS_PLANT)
    graph = nx.Graph()
    graph.add_edges_from(["sa", "sb", "ab", "at", "bt"], reliability=0.9)
    assert load(from_networkx(graph, "s", "t")).reliability(1) == pytest.approx(0.97848)


def test_units_of_time_carry_into_what_holds_them():
    roof = repaired("roof", 19.9, 0.1)
    assert series(roof.with_units(time="y")).figures().values["outages_per_year"] == pytest.approx(0.05)
    with pytest.raises(StandfastError, match='members: they differ in their time unit: "y" and "h"'):
        series(roof.with_units(time="y"), load(GAS_PLANT))
    with pytest.raises(StandfastError, match='their times in "h"'):
        series(roof, load(GAS_PLANT)).with_units(time="y").availability()


def test_times_keep_their_shape():
    fan = Part(name="fan", life=Exponential(mean=10))
    grid = np.arange(6).reshape(2, 3)
    assert fan.reliability(grid) == pytest.approx(np.exp(-grid / 10))
    assert fan.reliability(range(3)) == pytest.approx(fan.life.reliability(x for x in (0, 1, 2)))
    assert (type(fan.reliability(np.float32(1))), fan.reliability([]).shape) == (float, (0,))


def test_long_and_deep_systems_are_built_and_one_that_doubles_too_often_is_refused():
    link = system = fixed("link", 0.9999)
    for _ in range(1999):
        system = series(system, link)
    assert system.availability() == pytest.approx(0.9999**2000)
    for _ in range(40):
        system = series(system, system)
    with pytest.raises(StandfastError, match="at most 100000 blocks"):
        system.availability()


def test_a_system_that_has_been_used_can_go_to_another_process():
    system = network(dict.fromkeys("abcd", fixed("unit", 0.9)), BRIDGE)
    assert system.availability() == pickle.loads(pickle.dumps(system)).availability()


def test_what_the_figures_leave_out_is_said():
    with pytest.warns(UserWarning, match='"b"'):
        assert network(dict.fromkeys("ab", fixed("unit", 0.9)), [("in", "a"), ("a", "out")]).availability() == 0.9
