import math
import os
import random
import time
from fractions import Fraction

import enumeration
import numpy as np
import pytest
import samples
from samples import diagram, project

from standfast.reliability.base.chances import Chances
from standfast.reliability.base.errors import NeedsSimulation, StandfastError
from standfast.reliability.base.isolated import call_isolated
from standfast.reliability.base.progress import Cancelled, silent
from standfast.reliability.project.diagram import Diagram
from standfast.reliability.project.paths import path_graph, single_points
from standfast.reliability.rbd.structure import bdd, structure
from standfast.reliability.rbd.structure.compiler import compile_diagram
from standfast.reliability.rbd.structure.decision import Decision
from standfast.reliability.rbd.structure.formula import diagram_formula
from standfast.reliability.rbd.structure.frontier import frontier_search, plan_frontier
from standfast.reliability.rbd.structure.modules import modules
from standfast.reliability.rbd.structure.ordering import variable_orders


def as_arrays(chances):
    return {name: Chances(np.array([float(p)]), np.array([float(1 - p)])) for name, p in chances.items()}


def evaluate(drawn, held=None):
    compiled = compile_diagram(drawn, "main", held or {}).structure
    return compiled.chances(as_arrays(enumeration.unit_chances(drawn)), 1).at(0)


def exactly(success):
    return pytest.approx((float(success), float(1 - success)), rel=1e-12, abs=0)


def decisions(drawn):
    return [step for step in compile_diagram(drawn, "main").structure.steps if isinstance(step, Decision)]


@pytest.mark.parametrize("seed", range(300))
def test_random_diagram_agrees_with_enumeration(seed):
    rng = random.Random(seed)
    drawn = samples.random_project(rng)
    main, hardware = drawn.diagrams["main"], enumeration.hardware(drawn.diagrams["main"])
    if not enumeration.works(main, hardware):
        with pytest.raises(StandfastError, match="no path"):
            evaluate(drawn)
        return
    assert evaluate(drawn) == exactly(enumeration.success(drawn))
    held = {name: rng.random() < 0.5 for name in rng.sample(hardware, min(2, len(hardware)))}
    assert evaluate(drawn, held) == exactly(enumeration.success(drawn, held=held))
    assert single_points(main) == [name for name in hardware if not enumeration.works(main, set(hardware) - {name})]


@pytest.mark.parametrize("seed", range(40))
def test_birnbaum_is_the_derivative_by_each_part(seed):
    drawn = samples.random_project(random.Random(seed), size=6)
    main = drawn.diagrams["main"]
    if not enumeration.works(main, enumeration.hardware(main)):
        drawn = drawn.but(diagrams={"main": drawn.diagrams["inner"]})
    chances, step = enumeration.unit_chances(drawn), Fraction(1, 10**120)
    slopes = compile_diagram(drawn, "main").structure.birnbaum(as_arrays(chances), 1)
    at = enumeration.success(drawn)
    for part in chances:
        slope = (enumeration.success(drawn, chances=chances | {part: chances[part] + step}) - at) / step
        assert slopes.get(part, [0])[0] == pytest.approx(
            float(slope), rel=1e-9, abs=1e-14 * float(min(at, 1 - at)) + 1e-100
        )


@pytest.mark.parametrize(
    ("required", "size", "p"), [(500, 1000, "0.5"), (999, 1000, "0.999999"), (3, 2000, "0.0001"), (2, 30, "0.999")]
)
def test_large_votes_keep_both_tails(required, size, p):
    block = {"units": {"p": size - 1, "twin": 1}, "required": required}
    drawn = project(diagram("in>A>out", A=block), {"p": samples.fixed(float(p)), "twin": samples.fixed(float(p))})
    p = Fraction(p)
    failure = sum(math.comb(size, j) * p**j * (1 - p) ** (size - j) for j in range(required))
    assert evaluate(drawn) == pytest.approx((float(1 - failure), float(failure)), rel=1e-11, abs=0)


@pytest.mark.parametrize(
    "text",
    [
        "in>A>B>out in>C>out",
        "in>A>C>out in>B>D>out A>D B>C",
        "in>A>B>C>out C>A B=A",
        "in>A>B>E>out A>C>D>E in>F>G>out F>H>out",
    ],
)
def test_series_and_parallel_need_no_decision_diagram(text):
    assert decisions(project(text)) == []


def test_like_tangles_in_series_share_one_small_decision_diagram():
    bridge = "J{0}>A{0}>D{0}>J{1} J{0}>B{0}>E{0}>J{1} A{0}>C{0}>E{0} B{0}>C{0} C{0}>D{0}"
    text = "in>J0 J20>out " + " ".join(bridge.format(i, i + 1) for i in range(20))
    drawn = project(diagram(text, **{f"J{i}": {"junction": 1} for i in range(21)}))
    p = Fraction(9, 10)
    assert evaluate(drawn) == exactly((2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5) ** 20)
    assert [len(step.members) for step in decisions(drawn)] == [5]


def test_depth_needs_no_recursion():
    drawn = samples.stages(1500, {"model": "fixed", "reliability": 0.99})
    p = Fraction(99, 100)
    assert evaluate(drawn) == exactly((3 * p**2 - 2 * p**3) ** 1500)
    nest = {f"d{i}": diagram("in>A>out", A={"diagram": f"d{i + 1}"}) for i in range(1500)}
    drawn = project(diagram("in>A>out", A={"diagram": "d0"}), diagrams=nest | {"d1500": diagram("in>A>out")})
    assert evaluate(drawn) == exactly(Fraction(9, 10))


def mesh_by_transfer_matrix(rows, columns, p):
    states = np.arange(2**rows)
    fed = (states | states << 1 | states >> 1) % 2**rows
    ones = np.array([state.bit_count() for state in range(2**rows)])
    step = np.where(states & ~fed[:, None], 0, p**ones * (1 - p) ** np.maximum(ones[fed][:, None] - ones, 0))
    return np.linalg.matrix_power(step, columns)[-1, 0]


@pytest.mark.parametrize(
    "limits", [{}, {"_WIDE": 0}, {"_WIDE": 0, "_VARIABLES_HERE": 0}], ids=["frontier", "combined", "in another process"]
)
def test_mesh_agrees_with_transfer_matrix_in_any_order_of_the_file(limits, monkeypatch):
    for name, value in limits.items():
        monkeypatch.setattr(bdd, name, value)
    drawn, rng = samples.mesh(7, 10), random.Random(1)
    main = drawn.diagrams["main"]
    blocks, links = list(main.blocks.items()), list(main.links)
    rng.shuffle(blocks)
    rng.shuffle(links)
    shuffled = project(Diagram.of(blocks=dict(blocks), links=links))
    assert evaluate(shuffled)[1] == pytest.approx(mesh_by_transfer_matrix(7, 10, 0.9), rel=1e-11)
    assert len(decisions(shuffled)[0].table.high) < 1.5 * len(decisions(drawn)[0].table.high)


def test_tangle_past_the_node_limit_is_refused(monkeypatch):
    monkeypatch.setattr(bdd, "NODE_LIMIT", 2048)
    with pytest.raises(NeedsSimulation, match=r'"main" is too tangled.*2048 nodes or \d+ seconds$'):
        compile_diagram(samples.mesh(8, 12), "main")


def test_frontier_search_and_combination_build_the_same_diagram():
    compared = 0
    for seed in range(300):
        drawn = samples.random_diagram(random.Random(seed), ["p", "q"], 14)
        if not (graph := path_graph(drawn)):
            continue
        for module in (m for m in modules(diagram_formula(drawn, graph, {}), {}) if not m.is_vote):
            order = list(variable_orders(module))[-1]
            if plan := plan_frontier(module, order, 60):
                found = frontier_search(plan, module.root, 10**6, silent), bdd._combined(module, [order], silent)
                assert found[0][1] == found[1][1]
                assert found[0][0].bounds == found[1][0].bounds
                units = [Chances(np.array([p]), np.array([1 - p])) for p in np.linspace(0.2, 0.9, len(found[0][1]))]
                np.testing.assert_allclose(*(Decision(table, ()).chances(units, 1) for table, _ in found))
                compared += 1
    assert compared > 50


def test_isolated_calls_keep_their_order_and_pass_on_errors():
    assert call_isolated(pow, (2, 4), 60, lambda: None) == 16
    with pytest.raises(ZeroDivisionError):
        call_isolated(divmod, (1, 0), 60, lambda: None)
    with pytest.raises(RuntimeError, match="status 9"):
        call_isolated(os._exit, (9,), 1000, lambda: None)


def test_isolated_call_can_be_cancelled_or_time_out():
    def cancel():
        raise Cancelled

    with pytest.raises(Cancelled):
        call_isolated(time.sleep, (1000,), 1000, cancel)
    with pytest.raises(TimeoutError):
        call_isolated(exec, ("while True: pass", {}), 0.3, lambda: None)


def test_batches_of_cases_change_nothing(monkeypatch):
    compiled = compile_diagram(samples.mesh(3, 3), "main").structure
    p = np.linspace(0, 1, 11)
    units = {"p": Chances(p, 1 - p)}
    whole = compiled.chances(units, 11), compiled.birnbaum(units, 11)["p"]
    monkeypatch.setattr(structure, "_NUMBERS_AT_ONCE", 400)
    np.testing.assert_allclose(compiled.chances(units, 11), whole[0])
    np.testing.assert_allclose(compiled.birnbaum(units, 11)["p"], whole[1])


def test_a_loop_cannot_feed_its_own_vote():
    with pytest.raises(StandfastError, match="no path"):
        evaluate(project(diagram("in>A>V>out V>B>V", V={"junction": 2})))


def test_notes_name_a_two_way_spur_and_a_vote_that_cannot_be_met():
    notes = compile_diagram(project(diagram("in>A>out A=Spur in>V>out", V={"junction": 2})), "main").notes
    assert '"V" needs 2 live links but has 1' in notes[0]
    assert '"Spur" is on no path' in notes[1]


def test_indirect_self_containment_is_refused():
    drawn = project(diagram("in>A>out", A={"diagram": "b"}), diagrams={"b": diagram("in>A>out", A={"diagram": "main"})})
    with pytest.raises(StandfastError, match="contains itself"):
        evaluate(drawn)
