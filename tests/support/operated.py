"""Plants as they are run, drawn at random: any laws, tests and renewals, under standby, trains and common causes."""

from plants import SHAPES
from samples import diagram, project, standby, struck

from standfast.reliability.base.errors import StandfastError


def random_life(rng):
    mean = rng.uniform(150, 600)
    return rng.choice(
        [
            {"model": "exponential", "mean": mean},
            {"model": "weibull", "shape": rng.choice([0.8, 1.5, 3]), "scale": mean},
            {"model": "gamma", "shape": 2, "scale": mean / 2},
            {"model": "lognormal", "mu": 5.5, "sigma": 0.7},
        ]
    )


def random_down_time(rng):
    mean = rng.randint(8, 40)
    return rng.choice(
        [
            {"model": "exponential", "mean": mean},
            {"model": "constant", "value": mean},
            {"model": "lognormal", "mu": 2.8, "sigma": 0.6},
        ]
    )


def random_part(rng):
    part = {"life": random_life(rng), "repair": random_down_time(rng), "capacity": rng.choice([50, 100])}
    part |= {"resources": {"cost": rng.randint(1, 4)}, "repair_cost": 2, "lead_time": 300}
    strokes = {"interval": 50, "coverage": 0.7, "full_interval": 200, "detected": 0.3}
    upkeep = [
        {"delay": random_down_time(rng)},
        {"test": rng.choice([{"interval": 100}, {"interval": 100, "offset": 30}, strokes])},
        {"preventive": {"age": rng.choice([120, 250]), "duration": rng.choice([0, 10])}},
    ]
    return part | rng.choice([*upkeep, {}, {}])


def random_spares(rng):
    return rng.choice([0, 0, 0.3, 1]), rng.choice([1, 1, 0.8])


def random_block(rng):
    units = {part: rng.randint(1, 2) for part in rng.sample("pqr", rng.choice([1, 1, 2]))}
    required = rng.randint(1, max(sum(units.values()) - 1, 1))
    if rng.random() < 0.5:
        return standby(units, required, *random_spares(rng), switch_back=rng.random() < 0.3)
    return {"units": units, "required": required}


def random_train(rng):
    train = {"diagram": "train", "count": rng.randint(1, 3)}
    if rng.random() < 0.5:
        train["standby"] = dict(zip(("dormant", "switch"), random_spares(rng), strict=True))
    return train


def _attempt(rng):
    parts, shape = {name: random_part(rng) for name in "pqr"}, rng.choice(SHAPES)
    blocks = {name: random_block(rng) for name in "ABCDE" if name in shape}
    parts["power"] = random_part(rng) | {"capacity": None}  # a flow cannot be drawn twice
    if rng.random() < 0.3:
        blocks["C"] = {"units": {"power": rng.randint(1, 2)}}
    inside = {"X": random_block(rng), "Y": {"units": {rng.choice("pqr"): 1}}}
    if rng.random() < 0.5:
        blocks["B"] = random_train(rng)
        if "power" in blocks["C"]["units"]:
            inside["Y"] = {"mirror": "C", "of": "main"}
    if "D" in blocks and "power" in blocks["C"]["units"]:
        blocks["D"] = {"mirror": "C"}
    drawn = diagram(shape, **blocks)
    if rng.random() < 0.35:
        part, place = rng.choice("pqr"), rng.choice(["A", "B > X"])
        alike = random_block(rng) | {"units": {part: 3}}
        inside |= {"X": alike} if place != "A" else {}
        drawn = diagram(shape, **blocks | ({"A": alike} if place == "A" else {}))
        drawn = struck(drawn, Flood=([place], rng.uniform(0.05, 0.4)))
    return project(drawn, parts, diagrams={"train": diagram(rng.choice(["in>X>Y>out", "in>X>out in>Y>out"]), **inside)})


def operated_plant(rng):
    """Those that the file format refuses, such as a cause over one unit, are drawn again."""
    while True:
        try:
            return _attempt(rng)
        except StandfastError:
            continue


def in_disguise(drawn):
    """The same plant, with each exponential life written as a gamma law that no exact method knows for one."""
    lives = {
        name: {"model": "gamma", "shape": 1 + 1e-12, "scale": part.life.mean} for name, part in drawn.parts.items()
    }
    return drawn.but(parts={name: part.but(life=lives[name]) for name, part in drawn.parts.items()})
