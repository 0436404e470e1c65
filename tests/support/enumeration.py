"""Answers by enumeration of all states in exact fractions. Shares no code with the engine."""

from fractions import Fraction
from itertools import product
from math import prod


def original(diagram, name):
    while hasattr(diagram.blocks[name], "mirror"):
        name = diagram.blocks[name].mirror
    return name


def hardware(diagram):
    return [name for name, block in diagram.blocks.items() if hasattr(block, "units") or hasattr(block, "diagram")]


def works(diagram, working):
    live = {"in"}
    while True:
        reached = set(live)
        for name in [*diagram.blocks, "out"]:
            block = diagram.blocks.get(name)
            fed = sum(source in live for source, target in set(diagram.links) if target == name)
            sound = block is None or hasattr(block, "junction") or original(diagram, name) in working
            if sound and fed >= getattr(block, "junction", 1):
                reached.add(name)
        if reached == live:
            return "out" in live
        live = reached


def _over_states(chances, test):
    return sum(
        prod(p if up else 1 - p for p, up in zip(chances, state, strict=True))
        for state in product([False, True], repeat=len(chances))
        if test(state)
    )


def at_least(required, chances):
    return _over_states(chances, lambda state: sum(state) >= required)


def unit_chances(project):
    return {name: Fraction(str(part.life.reliability)) for name, part in project.parts.items()}


def success(project, name="main", chances=None, held=None):
    diagram, chances = project.diagrams[name], chances or unit_chances(project)
    forced = {original(diagram, block): Fraction(state) for block, state in (held or {}).items()}

    def of_block(title):
        block = diagram.blocks[title]
        if title in forced:
            return forced[title]
        if hasattr(block, "diagram"):
            return success(project, block.diagram, chances)
        return at_least(block.required, [chances[part] for part, n in block.units.items() for _ in range(n)])

    names = hardware(diagram)
    return _over_states(
        [of_block(title) for title in names],
        lambda state: works(diagram, {title for title, up in zip(names, state, strict=True) if up}),
    )
