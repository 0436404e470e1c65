"""Common causes against enumeration and whole Markov chains, and how edits treat their groups."""

import math
import random
from itertools import product

import enumeration
import pytest
import samples
from markov import Markov
from samples import diagram, exponential, fixed, project, standby, struck, study, weibull

from standfast.main import CATALOGUE
from standfast.reliability.base.errors import StandfastError
from standfast.reliability.edits import diagrams, fragments, groups, wiring, wrapping
from standfast.reliability.project.paths import path_graph
from standfast.reliability.rbd.overview import overview

PAIR = diagram("in>A>out in>B>out")


@pytest.mark.parametrize("seed", range(40))
def test_random_diagram_agrees_with_enumeration_of_the_shocks(seed):
    rng = random.Random(seed)
    while not path_graph(drawn := samples.random_diagram(rng, ["p", "q"], rng.randint(2, 6))):
        pass
    names = enumeration.hardware(drawn)
    members = {"one": names[::3], "two": names[1::3]}
    causes = {name: (blocks, rng.choice([0, 0.1, 0.6, 1])) for name, blocks in members.items() if blocks}
    share = {block: 1 - beta for blocks, beta in causes.values() for block in blocks}
    own = {n: b.but(units={n: b.size}) if n in names else b for n, b in drawn.blocks.items()}
    apart = project(drawn.but(blocks=own), {name: fixed(0.7 ** share.get(name, 1)) for name in names} or None)
    expected = sum(
        math.prod(1 - 0.7**beta if hit else 0.7**beta for hit, (_, beta) in zip(hits, causes.values(), strict=True))
        * enumeration.success(
            apart, held={b: 0 for hit, (blocks, _) in zip(hits, causes.values(), strict=True) if hit for b in blocks}
        )
        for hits in product([False, True], repeat=len(causes))
    )
    result = study(project(struck(drawn, **causes), {"p": fixed(0.7), "q": fixed(0.7)}), "system", times=[1])
    assert result["tables"]["over_time"][0]["reliability"] == pytest.approx(expected)


@pytest.mark.parametrize(
    "life", [{"model": "weibull", "shape": 2, "scale": 10}, {"model": "lognormal", "mu": 2, "sigma": 0.7}]
)
def test_pair_of_any_law_has_its_closed_form(life):
    times = [0.05, 6, 25]
    unit = study(project("in>A>out", {"p": {"life": life}}), "system", times=times)["tables"]["over_time"]
    pair = study(project(struck(PAIR, c=("AB", 0.2)), {"p": {"life": life}}), "system", times=times)
    for one, row in zip(unit, pair["tables"]["over_time"], strict=True):
        s, log = one["reliability"], math.log1p(-one["unreliability"])
        assert row["unreliability"] == pytest.approx(
            -math.expm1(0.2 * log) + s**0.2 * math.expm1(0.8 * log) ** 2, rel=1e-9, abs=0
        )
        assert row["hazard"] == pytest.approx(
            one["hazard"] * (2 * s - 1.8 * s**1.8) / (2 * s - s**1.8), rel=1e-9, abs=0
        )


def test_each_copy_of_a_sub_diagram_has_its_own_shock():
    both = diagram("in>A>out in>B>out", A={"diagram": "pair"}, B={"diagram": "pair"})
    drawn = project(both, {"p": fixed(0.9)}, diagrams={"pair": struck(PAIR, c=("AB", 0.5))})
    pair = 2 * 0.9 - 0.9**1.5
    assert study(drawn, "system", times=[1])["tables"]["over_time"][0]["unreliability"] == pytest.approx(
        (1 - pair) ** 2
    )


REPAIRED = {
    "pair": struck(PAIR, c=("AB", 0.1)),
    "all of the hazard": struck(PAIR, c=("AB", 1)),
    "vote": struck(diagram("in>A>B>out", A={"units": {"p": 4}, "required": 2}), c=("A", 0.3)),
    "unlike repairs": struck(diagram("in>A>out in>B>out", B={"units": {"slow": 1}}), c=("AB", 0.2)),
    "standby": struck(diagram("in>A>out in>B>out", A=standby({"p": 1, "slow": 1}, 1, 0.2, 0.9)), c=("AB", 0.2)),
    "bridge": struck(diagram("in>A>D>out in>B>E>out A>C>E B>C>D"), c=("AE", 0.1), d=("BD", 0.4)),
    "trains": struck(diagram("in>A>B>C>out in>D>E>F>out"), c=("AD", 0.1), d=("BE", 0.2), e=("CF", 0.3)),
}


@pytest.mark.parametrize("name", REPAIRED)
@pytest.mark.parametrize("mttr", [0.05, 30])
def test_availability_agrees_with_the_chain_of_all_units(name, mttr):
    drawn = project(REPAIRED[name], {"p": exponential(10, mttr), "slow": exponential(10, 7 * mttr)})
    times = [0, mttr / 2, 40 * mttr]
    result, chain = study(drawn, "system", times=times), Markov(drawn)
    found = result["values"]["steady_unavailability"], result["values"]["failure_frequency"]
    assert found == pytest.approx(chain.long_run(), rel=2e-7)
    for row in result["tables"]["over_time"]:
        assert row["unavailability"] == pytest.approx(chain.unavailability(row["time"]), rel=2e-7)
    assert result["values"]["mttf"] == pytest.approx(Markov(drawn, repair=False).mean_time_to_failure())


def test_many_causes_in_series_are_averaged_out_one_by_one():
    stages = samples.stages(30).diagrams["main"]
    causes = {f"c{i}": ([f"b{i}_{j}" for j in range(3)], 0.1) for i in range(30)}
    parts = {"p": exponential(100, 1)}
    one = Markov(project(struck(diagram("in>A>out", A={"units": {"p": 3}, "required": 2}), c=("A", 0.1)), parts))
    found = study(project(struck(stages, **causes), parts), "system")["values"]["steady_availability"]
    assert found == pytest.approx((1 - one.long_run()[0]) ** 30)


def test_what_has_no_exact_availability_is_simulated_and_says_why():
    worn = project(struck(PAIR, Flood=("AB", 0.1)), {"p": weibull(2, 100, 1)})
    chains = diagram("in>A>B>C>D>out in>E>F>G>H>out", **{name: {"units": {"slow": 1}} for name in "EFGH"})
    causes = {a: (a + b, 0.1) for a, b in zip("ABCD", "EFGH", strict=True)}
    tangled = project(struck(chains, **causes), {"p": exponential(9, 1), "slow": exponential(9, 2)})
    for drawn, words in ((worn, '"Flood"'), (tangled, "entangled")):
        result = study(drawn, "system", times=[1])
        later = study(drawn, "simulation", horizon=100_000, runs=200)["values"]
        assert result["values"]["steady_unavailability"] == pytest.approx(later["mean_unavailability"], rel=0.04)
        assert result["values"]["mttf"] > 0
        assert any(words in note and "is simulated" in note for note in result["notes"])
        assert any(words in note for note in overview(drawn, "main").methods)


def test_a_block_shows_its_figure_from_all_causes():
    drawn = project(struck(PAIR, c=("AB", 0.5)), {"p": exponential(99, 1)})
    assert overview(drawn, "main").blocks == {"A": "0.99", "B": "0.99"}


def test_units_must_share_one_law_however_it_is_written():
    drawn = struck(diagram("in>A>out in>B>out", B={"units": {"q": 1}}), Flood=("AB", 0.1))
    by_rate = {"life": {"model": "exponential", "rate": 0.001}}
    assert study(project(drawn, {"p": exponential(1000), "q": by_rate}), "system")["values"]["mttf"] == pytest.approx(
        2000 - 1000 / 1.9
    )
    with pytest.raises(
        StandfastError, match=r'"Flood" must share one law, or all be exponential, and "p" and "q" have'
    ):
        study(project(drawn, {"p": exponential(1000), "q": weibull(2, 1000)}), "system")


@pytest.mark.parametrize(
    ("causes", "words"),
    [
        ({"c": ("AZ", 0.1)}, 'common_causes > c > blocks: there is no block "Z"'),
        ({"c": ("AB", 0.1), "d": ("B", 0.1)}, '"B" is already in the common cause "c"'),
        ({"c": ("AB", 1e-300)}, "beta: must be 0, or at least"),
        ({"c": ("AB", 1.5)}, "beta: must be at most 1"),
    ],
)
def test_bad_group_is_refused_with_its_place(causes, words):
    with pytest.raises(StandfastError, match=words):
        struck(PAIR, **causes)


def test_groups_follow_edits():
    drawn = groups.join(diagram("in>A>out in>B>out in>C>out"), "ABC", "common_causes")
    (name,) = drawn.common_causes
    assert diagrams.renamed_blocks(drawn, {"A": "Z"}).common_causes[name].blocks == ("Z", "B", "C")
    assert wiring.remove_blocks(drawn, "A").common_causes[name].blocks == ("B", "C")
    assert not wiring.remove_blocks(drawn, "AB").common_causes
    assert not groups.join(drawn, "ABC", "dependence").common_causes
    whole = project(drawn)
    outer, inner = wrapping.wrap(whole, "main", "ABC", "All", CATALOGUE).diagrams.values()
    assert (outer.common_causes, inner.common_causes) == ({}, drawn.common_causes)
    outer, _ = wrapping.wrap(whole, "main", "AB", "Two", CATALOGUE).diagrams.values()
    assert outer.common_causes[name].blocks == ("Two > A", "Two > B", "C")
    both, new, _ = fragments.paste_blocks(whole, "main", fragments.copy_blocks(whole, "main", "AB"), CATALOGUE)
    pasted = both.diagrams["main"]
    assert [group.blocks for group in pasted.common_causes.values()] == [("A", "B", "C"), tuple(new)]
