"""The arrays that a plant is to the event loop. Each row is a record, and refers to others by their numbers."""

from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

Rows = NDArray[Any]
Row = Any

NONE = -1


def _record(floats: str = "", wholes: str = "", streams: str = "", numbers: str = "", flags: str = "") -> np.dtype[Any]:
    kinds = ((floats, np.float64), (wholes, np.int64), (streams, np.uint64), (numbers, np.int32), (flags, np.bool_))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


def table(record: np.dtype[Any], rows: list[dict[str, Any]]) -> Rows:
    """An array of records. A field that a row does not give is 0."""
    found = np.zeros(len(rows), record)
    for name in {name for row in rows for name in row}:
        found[name] = [row.get(name, 0) for row in rows]
    return found


EXPONENTIAL, WEIBULL, CONSTANT, FIXED, TABULATED = range(5)
LAW = _record(floats="location scale power", numbers="kind first")
"""A time is `location` + `scale` × g(H), with H the cumulative hazard at which it ends.

g is H itself, H to the `power`, 0, or read from the table that starts at `first`. A fixed probability fails at once if
H is below `power`, and else never.
"""

LOWEST_OCTAVE, HIGHEST_OCTAVE, CELL_BITS = -80, 10, 6
CELLS = (HIGHEST_OCTAVE - LOWEST_OCTAVE) << CELL_BITS
"""A table has g at 64 evenly spaced values of H in each octave, so the bits of H are its place in the table."""

SOUND, DOWN, SHOCK = range(3)
STARTS_NEW, STARTS_SCATTERED, STARTS_FAILED = range(3)
CLOCK = _record(
    floats=(
        "life age since pace share renewal_age first_bound second_bound origin exposed hidden_until longest mean_down"
    ),
    streams="stream",
    numbers=(
        "state law node frame stage first_stage second_stage third_stage renewal_stage culprit blamed part place "
        "next_in_queue shock first_struck end_struck long_run_start"
    ),
    flags="is_planned is_hidden",
)
"""A unit, one failure mode of a unit, or the shock of a common cause.

Its virtual `age` was right at the time `since`, and grows at the `pace` of its `frame` until it reaches its `life`.
That ends in a failure or, if it `is_planned`, in a renewal. It fails by a `share` of its law's hazard.
A failure starts the first, second or third stage, as a uniform number is below the first bound, second or neither.
While it is down it has a `place` in the list of faults, and the fault is `blamed` on its `culprit` or its shock's.

To start as in the long run, it needs its `longest` likely life and its `mean_down` time.

A shock's age counts from the `origin`, which is when the oldest of the sound clocks that it strikes became `exposed`.
If it `is_hidden`, those stay down until their next test, which is their `hidden_until`.
"""

STAGE = _record(floats="first_test interval", numbers="law queue following")
"""A stretch of down time. It lasts a time from its `law` or, with none, until the next test. It may need a `queue`."""

QUEUE = _record(numbers="free first last")
"""Something scarce, such as the crews: how many are `free`, and the clocks that wait for one."""

LEAF, TOTAL, LEAST, CONNECTION, NETWORK, WATCH = range(6)
NODE = _record(
    wholes="value told total cap real",
    numbers="kind live required first_parent end_parent first_member end_member",
    flags="is_supposed",
)
"""A flow: 0 if it is down, and unlimited if it is up and has no capacity. Its parents were last `told` that value.

A gate keeps the `total` of its members, and how many are `live`. The members of a connection or a network are vertices.
A watch calls on standby group number `required`. A leaf that `is_supposed` to be otherwise keeps its `real` value.
"""

VERTEX = _record(numbers="node needs first_arc end_arc arrived came_by next_found")
ARC = _record(wholes="room", numbers="head reverse", flags="is_forward is_inside")
"""Each member of a network is two vertices, with the arc that `is_inside` it between them."""

GROUP = _record(
    floats="switch",
    streams="stream",
    numbers="first_frame end_frame required culprit next_due",
    flags="switches_back is_due",
)
FRAME = _record(floats="dormant", numbers="outer up was_up runs first_clock end_clock", flags="is_wanted")
"""A member of a standby group: the nodes that say whether it is up and runs, and the clocks that age at its pace."""

STATUS = _record(floats="pace", numbers="faults restorable due_group supposed culprit", flags="was_down")
PLANT = _record(floats="tolerance", wholes="new_flow", numbers="top flow", flags="ages_while_down")


class State(NamedTuple):
    """All that changes in a history. `keys` and `winners` are a tournament tree of the times when clocks fall due."""

    clocks: Rows
    nodes: Rows
    groups: Rows
    queues: Rows
    status: Rows
    faults: Rows
    keys: Rows
    winners: Rows


class World(NamedTuple):
    """A plant in its present `state`. `lists` holds the numbers that records refer to by a first and an end."""

    state: State
    plant: Rows
    laws: Rows
    times: Rows
    stages: Rows
    frames: Rows
    lists: Rows
    vertices: Rows
    arcs: Rows
    stack: Rows
    supposed: Rows
    effort: Rows


EFFORT = _record(wholes="events work stop runaway", streams="luck")
"""`stop` may be set from another thread. `luck` is the stream for all that is no part of the history itself."""

REQUEST = _record(
    floats="start span repeats end step",
    wholes="most_events run_on band most_levels levels_seen history orders",
    streams="seed",
    flags="is_instant is_long_run forces meters blames_downtime blames_losses weighs",
)
"""What to tally, in a window that `repeats` a `span` from `start` to `end`. See `simulation.windows` and `tallies`."""

HISTORY = _record(floats="downtime failures first lost short")
BIN = _record(floats="area failures instant")
"""At an edge: the time in some state since the edge before, the failures in that time, and whether it holds now."""

CULPRIT = _record(floats="outages downtime lost", numbers="element")
UPKEEP = _record(floats="repairs renewals")
ORDER = _record(floats="time", wholes="history", numbers="part")
ELEMENT = _record(floats="critical_down critical_up", numbers="first_clock end_clock")
DEMAND = _record(floats="level reached beyond", wholes="enough")


class Sheets(NamedTuple):
    """What the loop adds to. `levels` has a row of bins for each of the `flows`, which are a hash table."""

    request: Rows
    histories: Rows
    edges: Rows
    bins: Rows
    level_edges: Rows
    flows: Rows
    levels: Rows
    demand: Rows
    culprits: Rows
    upkeep: Rows
    elements: Rows
    element_clocks: Rows
    orders: Rows


Arrays = TypeVar("Arrays", State, World, Sheets)

_NUMBERS = np.dtype(np.int32)
KINDS: dict[str, np.dtype[Any]] = {
    "clocks": CLOCK,
    "nodes": NODE,
    "groups": GROUP,
    "queues": QUEUE,
    "status": STATUS,
    "faults": _NUMBERS,
    "keys": np.dtype(np.uint64),
    "winners": np.dtype(np.uint64),
    "plant": PLANT,
    "laws": LAW,
    "times": np.dtype(float),
    "stages": STAGE,
    "frames": FRAME,
    "lists": _NUMBERS,
    "vertices": VERTEX,
    "arcs": ARC,
    "stack": _NUMBERS,
    "supposed": _NUMBERS,
    "effort": EFFORT,
    "request": REQUEST,
    "histories": HISTORY,
    "edges": np.dtype(float),
    "bins": BIN,
    "level_edges": np.dtype(float),
    "flows": np.dtype(np.int64),
    "levels": BIN,
    "demand": DEMAND,
    "culprits": CULPRIT,
    "upkeep": UPKEEP,
    "elements": ELEMENT,
    "element_clocks": _NUMBERS,
    "orders": ORDER,
}
"""What the rows of each array are."""


def blank(kind: type[Arrays]) -> Arrays:
    """With no rows, which is enough to compile for."""
    arrays: list[Any] = []
    for name in kind._fields:
        shape = (0, 0) if name == "levels" else (0,)
        arrays.append(blank(State) if name == "state" else np.zeros(shape, KINDS[name]))
    return kind._make(arrays)
