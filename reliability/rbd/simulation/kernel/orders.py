"""Listing when each spare is called for."""

from standfast.reliability.rbd.simulation.kernel.compiling import compiled
from standfast.reliability.rbd.simulation.kernel.events import next_test
from standfast.reliability.rbd.simulation.records import NONE, SOUND, Sheets, World


@compiled
def list_orders(world: World, sheets: Sheets, number: int, now: float, was_sound: bool, faults: int) -> None:
    """Those of the event of a clock, before which there were so many `faults`.

    Each unit that has stopped needs a spare: at once, or when a test finds it. So does one that was renewed in no time.
    """
    state = world.state
    if was_sound and state.clocks[number].state == SOUND:
        _add(sheets, state.clocks[number].part, now)
    for place in range(faults, state.status[0].faults):
        clock = state.clocks[state.faults[place]]
        is_hidden = clock.first_stage != NONE and world.stages[clock.stage].law == NONE
        _add(sheets, clock.part, next_test(world.stages[clock.stage], now) if is_hidden else now)


@compiled
def _add(sheets: Sheets, part: int, time: float) -> None:
    """Those for which there is no room are still counted."""
    request = sheets.request[0]
    if request.orders < len(sheets.orders):
        order = sheets.orders[request.orders]
        order.time = time
        order.part = part
        order.history = request.history
    request.orders += 1
