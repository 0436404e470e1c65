import random
from decimal import Decimal, localcontext
from itertools import combinations, product
from math import prod

import enumeration
import numpy as np
import pytest
from samples import diagram, exponential, fixed, project, random_diagram, study
from scipy import stats

from standfast.main import CATALOGUE
from standfast.reliability.base.errors import StandfastError
from standfast.reliability.base.progress import silent
from standfast.reliability.edits import diagrams, fragments, groups, wiring, wrapping
from standfast.reliability.project.files import project_from_bytes, project_to_bytes
from standfast.reliability.rbd.analysis.curves import living_system
from standfast.reliability.rbd.evaluation.model import Model
from standfast.reliability.rbd.overview import overview

PARTS = {"p": exponential(1), "q": {"life": {"model": "weibull", "shape": 2, "scale": 1.5}}}


def joined(drawn, *groups):
    """Each group is (blocks, family, theta)."""
    named = {
        f"g{i}": dict(zip(("blocks", "copula", "theta"), (list(g[0]), *g[1:]), strict=True))
        for i, g in enumerate(groups)
    }
    return (diagram(drawn) if isinstance(drawn, str) else drawn).but(dependence=named)


def copula(family, theta, u):
    d = len(u)
    if family == "fgm":
        return prod(u) * (1 + (-1) ** d * theta * prod(1 - x for x in u))
    if family == "clayton":
        return max(sum(x**-theta for x in u) - d + 1, Decimal(0)) ** (-1 / theta)
    if family == "gumbel":
        return (-(sum((-x.ln()) ** theta for x in u if x < 1) ** (1 / theta))).exp() if min(u) < 1 else Decimal(1)
    return -(1 + prod((-theta * x).exp() - 1 for x in u) / ((-theta).exp() - 1) ** (d - 1)).ln() / theta


def failure_by_enumeration(main, time):
    """Over all states of all units, by inclusion and exclusion in 100 digits."""
    survival = {"p": (-time).exp(), "q": (-((time / Decimal("1.5")) ** 2)).exp()}
    units = [
        (name, part)
        for name in enumeration.hardware(main)
        for part, n in main.blocks[name].units.items()
        for _ in range(n)
    ]
    tables = []
    for group in main.dependence.values():
        members = [i for i, (name, _) in enumerate(units) if name in group.blocks]
        subsets = (frozenset(s) for size in range(len(members) + 1) for s in combinations(members, size))
        values = {
            s: copula(
                group.copula, Decimal(group.theta), [survival[units[i][1]] if i in s else Decimal(1) for i in members]
            )
            for s in subsets
        }
        tables.append(
            (set(members), {s: sum((-1) ** len(t - s) * v for t, v in values.items() if s <= t) for s in values})
        )
    total = 0
    for state in product([False, True], repeat=len(units)):
        up = {i for i, works in enumerate(state) if works}
        working = {n for n, _ in units if sum(units[i][0] == n for i in up) >= main.blocks[n].required}
        if not enumeration.works(main, working):
            free = (i for i in range(len(units)) if not any(i in members for members, _ in tables))
            chance = prod(survival[units[i][1]] if i in up else 1 - survival[units[i][1]] for i in free)
            total += chance * prod(table[frozenset(up & members)] for members, table in tables)
    return total


@pytest.mark.parametrize("seed", range(30))
def test_any_diagram_agrees_with_enumeration_also_in_the_tail(seed):
    rng = random.Random(seed)
    while True:
        main = random_diagram(rng, ["p", "q"], rng.randint(3, 7))
        blocks = {
            n: b.but(units={rng.choice("pq"): (size := rng.choice([1, 1, 1, 2]))}, required=rng.randint(1, size))
            for n, b in main.blocks.items()
            if hasattr(b, "units")
        }
        main = main.but(blocks={**main.blocks, **blocks})
        if len(blocks) >= 2 and sum(b.size for b in blocks.values()) <= 7 and enumeration.works(main, set(blocks)):
            break
    names = rng.sample(list(blocks), len(blocks))
    groups = [group for group in (names[:2], names[2 : rng.choice([2, 4, 5])]) if len(group) > 1]
    families = [("fgm", -1), ("fgm", 0.6), ("clayton", 2), ("clayton", -0.2), ("gumbel", 1.7), ("frank", 5)]
    main = joined(main, *((group, *rng.choice(families)) for group in groups))
    for row in study(project(main, PARTS), "system", times=[1e-7, 0.6, 9])["tables"]["over_time"]:
        with localcontext(prec=100):
            time, step = Decimal(row["time"]), Decimal("1e-30")
            failure, later = (failure_by_enumeration(main, t) for t in (time, time + step))
            assert row["unreliability"] == pytest.approx(float(failure), rel=1e-11, abs=1e-90)
            assert row["reliability"] == pytest.approx(float(1 - failure), rel=1e-11, abs=1e-90)
            if 1 - failure > 1e-50:
                assert row["hazard"] == pytest.approx(
                    float((later - failure) / step / (1 - failure)), rel=1e-7, abs=1e-60
                )


@pytest.mark.parametrize(("family", "theta"), [("fgm", 0.6), ("clayton", 2), ("clayton", -0.2), ("gumbel", 1.7)])
def test_the_table_of_a_dependent_system_holds_its_digits_in_both_tails(family, theta):
    blocks = {"A": {"units": {"p": 2}}, "B": {"units": {"q": 1}}}
    pair = project(joined(diagram("in>A>out in>B>out", **blocks), ("AB", family, theta)), PARTS)
    direct, (tabulated, _) = Model(pair, "main").system, living_system(pair, "main", silent)
    times = np.geomspace(1e-40, 60, 4000)
    found = np.array([*tabulated.reliability(times), tabulated.density(times)])[:, ::41]
    expected = np.array([*direct.reliability(times[::41]), direct.density(times[::41])])
    assert found == pytest.approx(expected, rel=1e-8, abs=0)


def sampled_survival(family, theta, size, rng):
    """Survival probabilities at the moments of failure: by rejection for FGM, else from a shared frailty."""
    if family == "fgm":
        u = rng.random((2 * size, 4))
        return u[2 * rng.random(2 * size) < 1 + theta * (1 - 2 * u).prod(axis=1)]
    e = rng.exponential(size=(size, 4))
    if family == "clayton":
        return (1 + e / rng.gamma(1 / theta, size=(size, 1))) ** (-1 / theta)
    if family == "frank":
        return -np.log1p(np.expm1(-theta) * np.exp(-e / rng.logseries(-np.expm1(-theta), (size, 1)))) / theta
    frailty = stats.levy_stable.rvs(
        1 / theta, 1, scale=np.cos(np.pi / 2 / theta) ** theta, size=(size, 1), random_state=rng
    )
    return np.exp(-((e / frailty) ** (1 / theta)))


@pytest.mark.parametrize(("family", "theta"), [("fgm", 1), ("clayton", 2), ("gumbel", 1.8), ("frank", 4)])
def test_copulas_agree_with_simulation(family, theta):
    lives = -np.log(sampled_survival(family, theta, 400_000, np.random.default_rng(1)))
    life = np.minimum(np.median(lives[:, :3], axis=1), 1.5 * np.sqrt(lives[:, 3]))
    main = joined(
        diagram("in>A>B>out", A={"units": {"p": 3}, "required": 2}, B={"units": {"q": 1}}), ("AB", family, theta)
    )
    result = study(project(main, PARTS), "system", times=[0.6])
    reliability, error = result["tables"]["over_time"][0]["reliability"], 4 * 0.5 / np.sqrt(len(life))
    assert reliability == pytest.approx(np.mean(life > 0.6), abs=error)
    assert result["values"]["mttf"] == pytest.approx(life.mean(), abs=4 * stats.sem(life))
    apart = study(project(main.but(dependence={}), PARTS), "system", times=[0.6])["tables"]["over_time"][0]
    assert abs(apart["reliability"] - reliability) > error


def test_groups_in_series_and_in_sub_diagrams_are_solved_apart():
    names = [f"b{i}" for i in range(30)]
    main = joined(">".join(["in", *names, "out"]), *((names[i : i + 2], "gumbel", 2) for i in range(0, 30, 2)))
    outer = diagram("in>X>Y>out", X={"diagram": "pairs"}, Y={"diagram": "pairs"})
    drawn = project(outer, PARTS, diagrams={"pairs": main})
    rows = study(drawn, "system", times=[0, 0.1])["tables"]["over_time"]
    assert rows[1]["hazard"] == pytest.approx(30 * 2**0.5, rel=1e-12)
    assert rows[0]["hazard"] == pytest.approx(30 * 2**0.5, rel=1e-12)
    assert overview(drawn, "main").blocks.keys() == {"X", "Y"}


def test_repaired_dependent_units_give_no_availability():
    drawn = project(joined("in>A>out in>B>out", ("AB", "frank", 3)), {"p": exponential(100, 1)})
    result = study(drawn, "system", times=[10])
    assert result["values"]["steady_availability"] is result["tables"]["over_time"][0]["availability"] is None
    assert result["values"]["failure_frequency"] is None
    assert result["values"]["mttf"] < 150
    assert any("first lives" in note for note in result["notes"])
    figures = overview(drawn, "main").figures
    assert figures["availability"].text == figures["downtime"].text == "–"


@pytest.mark.parametrize(
    ("groups", "words"),
    [
        ([("AB", "fgm", 1.2)], "from -1 to 1"),
        ([("AB", "gumbel", 0.5)], "from 1 to 100"),
        ([("AB", "frank", 0)], "no theta of 0"),
        ([("ABC", "frank", -1)], "only two"),
        ([("ABC", "clayton", -0.6)], "at least −1/2"),
        ([("AB", "normal", 1)], "copula"),
        ([("A", "fgm", 1)], "holds one unit"),
        ([("AZ", "fgm", 1)], 'no block "Z"'),
        ([("AB", "fgm", 1), ("BC", "fgm", 1)], "already in"),
        ([("ABCDEFGHI", "fgm", 1)], "too large"),
    ],
)
def test_impossible_groups_are_refused(groups, words):
    with pytest.raises(StandfastError, match=words):
        study(project(joined("in>A>B>C>D>E>F>G>H>I>out", *groups), PARTS), "system")


@pytest.mark.parametrize(
    "inputs", [{"kind": "signature"}, {"kind": "allocation", "choices": {"A": {"parts": ["p"], "max": 2}}}]
)
def test_studies_that_cannot_honour_dependence_refuse_it_by_name(inputs):
    inner = joined("in>A>B>out", ("AB", "fgm", 1))
    drawn = project(diagram("in>A>X>out", X={"diagram": "inner"}), {"p": fixed(0.9)}, diagrams={"inner": inner})
    with pytest.raises(StandfastError, match='the dependent group "g0" in diagram "inner"'):
        study(drawn, **inputs)


def test_groups_follow_every_edit():
    main = joined(diagram("in>A>B>C>M>out", M={"mirror": "A"}), ("ABC", "clayton", 2))
    drawn = project(main, PARTS)

    def members(edited):
        return [group.blocks for group in edited.dependence.values()]

    assert project_from_bytes(project_to_bytes(drawn)) == drawn
    assert members(diagrams.rename_block(drawn, "main", "B", "Z", CATALOGUE).diagrams["main"]) == [("A", "Z", "C")]
    assert members(wiring.remove_blocks(main, ["A"])) == [("M", "B", "C")]
    assert members(wiring.remove_blocks(main, ["B", "C"])) == []
    assert members(groups.separate(main, ["M"])) == [("B", "C")]
    whole, split = (wrapping.wrap(drawn, "main", group, "W", CATALOGUE).diagrams for group in ("ABCM", "BC"))
    assert [members(whole[title]) for title in ("main", "W")] == [[], [("A", "B", "C")]]
    assert [members(split[title]) for title in ("main", "W")] == [[("A", "B", "C")], []]
    pasted, names, _ = fragments.paste_blocks(drawn, "main", fragments.copy_blocks(drawn, "main", "BC"), CATALOGUE)
    assert members(pasted.diagrams["main"]) == [("A", "B", "C"), tuple(names)]


def test_no_hazard_is_given_at_the_corner_of_a_gumbel_copula():
    main = joined(diagram("in>A>B>out", B={"units": {"r": 1}}), ("AB", "gumbel", 2))
    rows = study(project(main, {"p": exponential(1), "r": exponential(0.5)}), "system", times=[0, 1e-30])["tables"][
        "over_time"
    ]
    assert [row["hazard"] for row in rows] == [None, pytest.approx(5**0.5)]


@pytest.mark.parametrize(
    ("family", "theta"), [("clayton", 100), ("clayton", -1), ("gumbel", 100), ("frank", -100), ("frank", 1e-8)]
)
def test_extreme_parameters_and_certain_units_stay_finite(family, theta):
    main = joined(diagram("in>A>out in>B>out", B={"units": {"q": 1}}), ("AB", family, theta))
    result = study(project(main, PARTS), "system", times=[0, 1e-200, 1, 500, 1e9])
    assert all(0 <= row["reliability"] <= 1 for row in result["tables"]["over_time"])
    assert 1.3 < result["values"]["mttf"] < 2.4
    for chance in (0, 1):
        drawn = project(main, {"p": fixed(chance), "q": fixed(0.7)})
        assert study(drawn, "system", times=[1])["tables"]["over_time"][0]["reliability"] == pytest.approx(
            max(chance, 0.7)
        )
