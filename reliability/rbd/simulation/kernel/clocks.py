"""Clocks with a virtual age and a pace, and the tournament tree that finds the next to fall due."""

import math

import numpy as np

from standfast.reliability.rbd.simulation.kernel.compiling import compiled, inlined
from standfast.reliability.rbd.simulation.kernel.draws import time_at, uniform
from standfast.reliability.rbd.simulation.records import DOWN, NONE, Row, State, World

_ROUNDING = 1e-14


@inlined
def schedule(state: State, number: int, due: float, is_life: bool) -> None:
    """A key is the bits of a time and then one more, which at one instant puts ends of repair before failures."""
    keys, winners = state.keys, state.winners
    one = np.uint64(1)
    key = (np.float64(due).view(np.uint64) << one) | np.uint64(is_life)
    winner = np.uint64(number)
    place = np.uint64(len(keys) // 2 + number)
    keys[place] = key
    while place > one:
        rival_key, rival = keys[place ^ one], winners[place ^ one]
        winner = rival if rival_key < key else winner
        key = min(rival_key, key)
        place >>= one
        keys[place] = key
        winners[place] = winner


@inlined
def _time_of(key: np.uint64) -> float:
    return float(np.uint64(key >> np.uint64(1)).view(np.float64))


@inlined
def next_time(state: State) -> float:
    return _time_of(state.keys[1])


@inlined
def due_time(state: State, number: int) -> float:
    return _time_of(state.keys[len(state.keys) // 2 + number])


@inlined
def pace_in(world: World, frame: int) -> float:
    """How fast the clocks of a frame age: each member around it that does not run slows them down."""
    pace: float = world.state.status[0].pace
    while frame != NONE:
        member = world.frames[frame]
        if not world.state.nodes[member.runs].value:
            pace *= member.dormant
        frame = member.outer
    return pace


@inlined
def age_at(clock: Row, now: float) -> float:
    age: float = clock.age + clock.pace * (now - clock.since)
    return age


@inlined
def run_until(state: State, number: int, life: float, now: float) -> None:
    """Let a clock whose age is up to date run until it reaches a life, or its renewal. If it has, that is now."""
    clock = state.clocks[number]
    clock.is_planned = life > clock.renewal_age
    clock.life = min(life, clock.renewal_age)
    _reschedule(state, number, now)


@inlined
def _reschedule(state: State, number: int, now: float) -> None:
    clock = state.clocks[number]
    left = clock.life - clock.age
    if clock.age and left <= _ROUNDING * (now + clock.age):
        due = now
    elif clock.pace:
        due = now + left / clock.pace
    else:
        due = math.inf
    schedule(state, number, due, True)


@inlined
def new_life(world: World, clock: Row) -> float:
    if not clock.share:
        return math.inf
    return time_at(world.laws[clock.law], world.times, -math.log(uniform(clock)) / clock.share)


@inlined
def start_life(world: World, number: int, now: float) -> None:
    clock = world.state.clocks[number]
    clock.age = 0.0
    clock.since = now
    clock.pace = pace_in(world, clock.frame)
    run_until(world.state, number, new_life(world, clock), now)


@compiled
def change_pace(world: World, number: int, now: float) -> None:
    """Bring a clock in step with its frame. It keeps the age that it has."""
    clock = world.state.clocks[number]
    pace = pace_in(world, clock.frame)
    if clock.state != DOWN and pace != clock.pace:
        clock.age = age_at(clock, now)
        clock.since = now
        clock.pace = pace
        _reschedule(world.state, number, now)
