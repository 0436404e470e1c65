"""Counting a stretch of time in which nothing happens."""

import math

from standfast.reliability.rbd.capacity.network import UNLIMITED
from standfast.reliability.rbd.simulation.kernel.blame import share_out, shortfall, weigh
from standfast.reliability.rbd.simulation.kernel.compiling import compiled, inlined
from standfast.reliability.rbd.simulation.records import NONE, Row, Rows, Sheets, World


@inlined
def is_remarkable(world: World, request: Row) -> bool:
    """Whether the present state adds to any tally."""
    nodes, plant = world.state.nodes, world.plant[0]
    return bool(not nodes[plant.top].value or nodes[plant.flow].value != plant.new_flow or request.weighs)


@inlined
def tally(world: World, sheets: Sheets, history: Row, start: float, end: float, weight: float) -> None:
    state, plant, request = world.state, world.plant[0], sheets.request[0]
    if end <= request.start or start > request.end:
        return
    if request.is_instant:
        time = weight if end > request.end else 0.0
    else:
        time = weight * (min(end, request.end) - max(start, request.start))
    is_down = not state.nodes[plant.top].value
    if is_down:
        failures = weight if start >= request.start and not state.status[0].was_down else 0.0
        history.downtime += time
        history.failures += failures
        sheets.culprits[state.status[0].culprit].outages += failures
        _add_to_bins(sheets.bins, sheets.edges, request, start, end, weight, failures)
    flow = state.nodes[plant.flow].value
    lost = 0.0
    if request.meters and flow != plant.new_flow:
        level = _row_of(sheets.flows, request, flow)
        _add_to_bins(sheets.levels[level], sheets.level_edges, request, start, end, weight, 0.0)
        amount, chance = shortfall(sheets.demand, request.step, flow)
        new_amount, new_chance = shortfall(sheets.demand, request.step, plant.new_flow)
        lost = amount - new_amount
        history.lost += time * lost
        history.short += time * (chance - new_chance)
    if time and ((is_down and request.blames_downtime) or (lost and request.blames_losses)):
        share_out(world, sheets, time)
    if time and request.weighs:
        weigh(world, sheets, time)


@inlined
def _place_in(flows: Rows, flow: int) -> int:
    mask = len(flows) - 1
    place = (flow * 0x9E3779B1 >> 16) & mask
    while flows[place] != flow and flows[place] != NONE:
        place = (place + 1) & mask
    return place


@inlined
def _row_of(flows: Rows, request: Row, flow: int) -> int:
    """Once there are too many, a flow that has not been seen counts as the lowest of its band."""
    place = _place_in(flows, flow)
    if flows[place] == NONE:
        request.levels_seen += 1
        if request.levels_seen > request.most_levels and flow < UNLIMITED:
            flow -= flow % request.band
            place = _place_in(flows, flow)
        flows[place] = flow
    return place


@compiled
def _add_to_bins(
    bins: Rows, edges: Rows, request: Row, start: float, end: float, weight: float, failures: float
) -> None:
    """The edges run from 0 to the window's span, and each repeat of that adds to the same bins."""
    start, end = start - request.start, end - request.start
    repeat = 0.0
    if request.repeats > 1 and start > 0:
        repeat = min(math.floor(start / request.span), request.repeats - 1)
    while repeat < request.repeats and end > repeat * request.span:
        since, until = start - repeat * request.span, end - repeat * request.span
        edge = _first_from(edges, since)
        bins[edge].failures += failures
        failures = 0.0
        while edge < len(edges):
            if edge:
                bins[edge].area += weight * max(min(until, edges[edge]) - max(since, edges[edge - 1]), 0.0)
            if until <= edges[edge]:
                break
            bins[edge].instant += weight
            edge += 1
        repeat += 1


@inlined
def _first_from(edges: Rows, time: float) -> int:
    low, high = 0, len(edges) - 1
    while low < high:
        middle = (low + high) // 2
        if edges[middle] < time:
            low = middle + 1
        else:
            high = middle
    return low
