"""Small repaired plants drawn at random from a seed, and a large one of a regular build."""

import random

from samples import diagram, exponential, project, standby, struck

SHAPES = [
    "in>A>B>C>out",
    "in>A>out in>B>C>out",
    "in>A>C>out in>B>C",
    "in>A>out in>B>out in>C>out",
    "in>A>C>out in>B>D>out A>E>D B>E>C",
]


def delayed(part, mean, model="exponential"):
    return part | {"delay": {"model": model, "mean" if model == "exponential" else "value": mean}}


def random_plant(rng, delays=True):
    """Exponential units, at most eight: votes, standby of all kinds, delays, a common cause, one part unrepaired."""
    parts = {name: exponential(rng.uniform(40, 160), rng.uniform(3, 25), cost=1) for name in "pqr"}
    parts["twin"] = exponential(parts["p"]["life"]["mean"], rng.uniform(3, 25), cost=1)
    shape, has_cause = rng.choice(SHAPES), rng.random() < 0.4
    if rng.random() < 0.2:
        parts["r"] = exponential(rng.uniform(300, 900), cost=1)
    if delays and rng.random() < 0.3:
        parts["q"] = delayed(parts["q"], rng.uniform(2, 9))
    blocks = {name: {"units": {rng.choice("pqr"): 1}} for name in "ABCDE" if name in shape}
    kinds = ["p", "twin"] if has_cause else rng.sample("pqr", 2)
    units = {kinds[0]: rng.randint(1, 2), kinds[1]: 1}
    required = rng.randint(1, sum(units.values()) - 1)
    spares = rng.choice([0, 0.3, 1]), rng.choice([1, 0.8])
    waits = standby(units, required, *spares, switch_back=rng.random() < 0.5)
    blocks["A"] = rng.choice([waits, waits, {"units": units, "required": required}])
    if not has_cause:
        return project(diagram(shape, **blocks), parts)
    others = rng.sample("BC", rng.randint(0, 2))
    blocks |= {name: {"units": {"p": 1}} for name in others}
    return project(struck(diagram(shape, **blocks), Flood=(["A", *others], rng.uniform(0.05, 0.5))), parts)


def works(stages, seed=0):
    """Stages in series, each one or two trains on one bus beside a train on another. Trains have four or five parts."""
    rng = random.Random(seed)
    parts, diagrams = {"bus": exponential(30_000, 6)}, {}
    for stage in range(stages):
        names = [f"P{stage}-{i}" for i in range(rng.choice([4, 5, 5]))]
        parts |= {name: exponential(rng.randrange(20_000, 400_000), rng.randint(4, 72)) for name in names}
        units = {name: {"units": {name: 1}} for name in names}
        for bus in "AB":
            power = {"mirror": f"Bus {bus}", "of": "main"}
            diagrams[f"Train {stage}{bus}"] = diagram(">".join(["in", "Power", *names, "out"]), Power=power, **units)
        first, second = {"diagram": f"Train {stage}A", "count": rng.choice([1, 2])}, {"diagram": f"Train {stage}B"}
        diagrams[f"Stage {stage}"] = diagram("in>A>out in>B>out", A=first, B=second)
    blocks = {f"S{stage}": {"diagram": f"Stage {stage}"} for stage in range(stages)}
    buses = {f"Bus {bus}": {"units": {"bus": 1}} for bus in "AB"}
    return project(diagram(">".join(["in", *blocks, "out"]), **blocks, **buses), parts, diagrams=diagrams)


def struck_works(stages):
    """Stages in series, each two trains of three parts, and a pair of feeders. Like units share a common cause."""
    rng = random.Random(0)
    parts, blocks, diagrams = {"feeder": exponential(30_000, 6)}, {"Feeders": {"units": {"feeder": 2}}}, {}
    causes = {"Grid": (["Feeders"], 0.1)}
    for stage in range(stages):
        names = [f"P{stage}-{i}" for i in range(3)]
        parts |= {name: exponential(rng.randrange(20_000, 400_000), rng.randint(4, 72)) for name in names}
        units = {name: {"units": {name: 1}} for name in names}
        diagrams[f"Train {stage}"] = diagram(">".join(["in", *names, "out"]), **units)
        blocks[f"S{stage}"] = {"diagram": f"Train {stage}", "count": 2}
        causes |= {f"Like {name}": ([f"S{stage} > {name}"], 0.05) for name in names}
    return project(struck(diagram(">".join(["in", *blocks, "out"]), **blocks), **causes), parts, diagrams=diagrams)


def trip_loop(stroke_interval, overhaul=87_600):
    """Two of three transmitters with staggered tests, a logic solver, and one of two valves with partial strokes."""
    strokes = {"interval": stroke_interval, "coverage": 0.6, "full_interval": overhaul}
    parts = {
        "transmitter": exponential(7e5, 8) | {"test": {"interval": 8760, "detected": 0.6}},
        "solver": exponential(5e5, 8) | {"test": {"interval": 43_800, "detected": 0.99}},
        "valve": exponential(3e5, 24) | {"test": strokes | {"detected": 0.2}},
    }
    blocks = {
        "Transmitters": {"units": {"transmitter": 3}, "required": 2, "stagger": True},
        "Solver": {"units": {"solver": 1}},
        "Valves": {"units": {"valve": 2}},
    }
    drawn = diagram("in>Transmitters>Solver>Valves>out", **blocks)
    return project(struck(drawn, Plugging=(["Transmitters"], 0.05), Sticking=(["Valves"], 0.1)), parts)
