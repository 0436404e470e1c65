import random
from itertools import combinations, pairwise

import numpy as np
import pytest
import samples
from samples import diagram

from standfast.gui.geometry.drawing import Drawing
from standfast.gui.geometry.placement import positions
from standfast.reliability.edits import wiring
from standfast.reliability.edits.diagrams import positioned
from standfast.reliability.project.diagram import UnitsBlock


def overlap(a, b):
    return a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]


def assert_clean(drawn):
    drawing = Drawing(drawn, positions(drawn))
    frames = {name: drawing.frame(name) for name in drawing.names}
    assert not [(a, b) for a, b in combinations(frames, 2) if overlap(frames[a], frames[b])]
    for link, route in drawing.routes(np.arange(len(drawing.links))).items():
        for (x, y), end in zip((route[0], route[-1]), link, strict=True):
            assert overlap((x - 1, y - 1, x + 1, y + 1), frames[end])
        for (x0, y0), (x1, y1) in pairwise(route):
            assert x0 == x1 or y0 == y1
            line = min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1)
            assert not [name for name, frame in frames.items() if overlap(line, frame)], link
    return drawing


@pytest.mark.parametrize("seed", range(150))
def test_tidy_has_no_overlap_and_no_link_through_a_block(seed):
    rng = random.Random(seed)
    drawn = samples.random_diagram(rng, ["p", "q"], rng.randint(1, 14))
    assert_clean(drawn)
    assert_clean(drawn.but(links=[link for link in drawn.links if rng.random() < 0.6]))


def test_parallel_branches_are_stacked_and_centred():
    at = assert_clean(diagram("in>A>B>D>out A>C1>C2>D")).positions
    assert at["in"][1] == at["A"][1] == at["D"][1] == at["out"][1] == (at["B"][1] + at["C1"][1]) / 2
    assert at["C1"][1] == at["C2"][1] > at["B"][1]
    assert at["B"][0] == (at["C1"][0] + at["C2"][0]) / 2


def test_the_tie_of_a_bridge_sits_between_its_branches():
    at = assert_clean(diagram("in>A>B>out in>C>D>out A=T T=C")).positions
    assert at["A"][0] == at["T"][0] == at["C"][0]
    assert at["A"][1] < at["T"][1] < at["C"][1]


def test_a_shuffled_mesh_is_untangled():
    drawn = samples.mesh(5, 4).diagrams["main"]
    blocks = list(drawn.blocks.items())
    random.Random(3).shuffle(blocks)
    at = assert_clean(drawn.but(blocks=dict(blocks))).positions
    spans = [abs(at[u][1] - at[v][1]) for u, v in drawn.links if u != "in" and v != "out"]
    assert np.mean(spans) <= 100


@pytest.mark.parametrize("seed", range(20))
def test_blocks_added_to_a_hand_made_layout_find_room(seed):
    rng, drawn = random.Random(seed), diagram("in>A>out")
    for i in range(8):
        add = rng.choice([wiring.add_in_series, wiring.add_in_parallel])
        drawn = add(
            positioned(drawn, positions(drawn)), [rng.choice(list(drawn.blocks))], f"n{i}", UnitsBlock(units={"p": 1})
        )
        at = assert_clean(drawn).positions
        assert all(at[u][0] < at[v][0] for u, v in drawn.links)
