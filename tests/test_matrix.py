"""Every study against every feature of a diagram and every law: the right answer, or a refusal that names it.

The system is a pair of units in series with a third. Its reliability has a closed form in a unit's survival,
and each study is held to a figure that follows from that.
"""

import math
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
from laws import FRAILTIES, USUAL
from samples import diagram, plan, project, standby, struck
from scipy import integrate, optimize, stats

from standfast.main import CATALOGUE, StandfastError
from standfast.reliability.distributions.catalogue import law_of_time

LAWS = {**USUAL, **FRAILTIES}
TIME, BETA = 900, 0.3
PLAIN = diagram("in>Pair>Last>out", Pair={"units": {"p": 2}})
DRAWN = {
    "plain": PLAIN,
    "mirror": diagram("in>A>Last>out in>B>Again>out", Again={"mirror": "Last"}),
    "sub-diagram": diagram("in>Pair>Last>out", Pair={"diagram": "two"}),
    "standby": diagram("in>Pair>Last>out", Pair=standby({"p": 2})),
    "common cause": struck(PLAIN, Flood=(["Pair"], BETA)),
    "dependence": PLAIN.but(dependence={"Load": {"blocks": ["Pair"], "copula": "fgm", "theta": 1}}),
}
NAMES = {"standby": '"Pair"', "common cause": '"Flood"', "dependence": '"Load"'}
AGAINST_PLAIN = {"standby": "second_smaller", "common cause": "first_smaller", "dependence": "first_smaller"}

# docs/features.md has this table in words.
REFUSED = {
    "importance": {"dependence"},
    "downtime": {"dependence"},
    "production": {"dependence"},
    "allocation": {"dependence"},
    "simulation": {"dependence"},
    "signature": set(NAMES),
}
NO_EXACT_STANDBY = {"kumaraswamy"}
SLOW_IN_STANDBY = {"odds frailty", "reversed_hazard frailty"}


def survival(model, times):
    times = np.asarray(times, dtype=float)
    return law_of_time(LAWS[model]).survival(times.ravel()).success.reshape(times.shape)


def area(model, curve):
    """Under a curve that falls from 1 as lives of this law do."""
    edges = np.array([0, *law_of_time(LAWS[model]).time_at(np.array([-np.inf, -2, 0, 1, 2, 4]))])
    return integrate.tanhsinh(curve, edges[:-1], edges[1:]).integral.sum()


def pair_works(feature, model, times):
    alone, law = survival(model, times), law_of_time(LAWS[model])
    if feature != "standby":
        both = {"common cause": alone ** (2 - BETA), "dependence": alone**2 * (1 + (1 - alone) ** 2)}
        return 2 * alone - both.get(feature, alone**2)
    start = np.minimum(law.support[0], times)
    middle = np.maximum(times - start, start)

    def then_the_spare(first, time):
        return law.density(first.ravel()).reshape(first.shape) * survival(model, np.maximum(time - first, 0))

    pieces = ((start, middle), (middle, times))
    return alone + sum(
        np.nan_to_num(integrate.tanhsinh(then_the_spare, *ends, args=(times,)).integral) for ends in pieces
    )


@cache
def case(feature, model, nested):
    drawn = {"two": diagram("in>A>out in>B>out"), "plain": PLAIN, "inner": DRAWN[feature]}
    main = diagram("in>Whole>out", Whole={"diagram": "inner"}) if nested else DRAWN[feature]
    whole = project(main, {"p": {"life": LAWS[model], "resources": {"cost": 1}}}, diagrams=drawn)

    def reliability(times):
        return pair_works(feature, model, np.asarray(times, dtype=float)) * survival(model, times)

    return SimpleNamespace(
        feature=feature,
        model=model,
        nested=nested,
        project=whole,
        run=lambda kind, **inputs: plan(kind, whole, **inputs).to_json(),
        reliability=reliability,
        expected=pytest.approx(float(reliability(TIME)), rel=1e-6),
        mean=cache(lambda: area(model, reliability)),
    )


def system(c):
    result = c.run("system", diagram="main", times=[TIME])
    assert result["tables"]["over_time"][0]["reliability"] == c.expected
    assert result["values"]["mttf"] == pytest.approx(c.mean(), rel=1e-5)


def simulated_system(c):
    result = c.run("system", diagram="main", times=[TIME])
    (row,), values = result["tables"]["over_time"], result["values"]
    assert row["unreliability_low"] < 1 - c.reliability(TIME) < row["unreliability_high"]
    assert values["mttf_low"] < c.mean() < values["mttf_high"]
    assert any("latest time" in note for note in result["notes"])


def importance(c):
    rows = c.run("importance", diagram="main", measure="reliability", time=TIME)["tables"]["importance"]
    (row,) = (row for row in rows if row["block"] in ("Last", "Whole"))
    assert 1 - 1 / row["raw"] == c.expected  # the system stands or falls with that block


def cut_sets(c):
    result = c.run("cut_sets", diagram="main", measure="reliability", time=TIME)
    assert ["Whole" if c.nested else "Last"] in [row["blocks"] for row in result["tables"]["cut_sets"]]
    if c.feature == "dependence" and not c.nested:
        assert result["values"]["success"] is None
        assert '"Load"' in " ".join(result["notes"])
    else:
        assert result["values"]["success"] == c.expected


def downtime(c):
    """Nothing is repaired here, so in the long run the system is down all year, and the study must say why."""
    result = c.run("downtime", diagram="main")
    assert sum(row["hours_per_year"] for row in result["tables"]["blocks"]) == pytest.approx(8760)
    assert "never repaired" in " ".join(result["notes"])


def production(c):
    found = c.run("production", diagram="main", demand=1, time=TIME)["values"]
    assert found["production_availability"] == c.expected


def sweep(c):
    mean = law_of_time(LAWS[c.model]).mean_time
    inputs = {"parameter": "mtbf", "start": mean, "stop": 2 * mean, "points": 2, "figure": "reliability", "time": TIME}
    first, second = c.run("sweep", diagram="main", part="p", **inputs)["tables"]["sweep"]
    assert first["figure"] == c.expected
    assert second["figure"] == pytest.approx(float(c.reliability(TIME / 2)), rel=1e-6)


def simulation(c):
    values = c.run("simulation", diagram="main", horizon=TIME, runs=4000, confidence=0.99999)["values"]
    assert values["reliability_low"] < c.reliability(TIME) < values["reliability_high"]


def allocation(c):
    """A block of its own is added after the system, and gets two units."""
    drawn, alone = c.project.diagrams["main"], float(survival(c.model, TIME))
    links = [(u, "More" if v == "out" else v) for u, v in drawn.links] + [("More", "out")]
    longer = drawn.but(blocks={**drawn.blocks, "More": {"units": {"p": 1}}}, links=links)
    inputs = {"choices": {"More": {"parts": ["p"]}}, "limits": {"cost": 5}, "measure": "reliability", "time": TIME}
    found = plan("allocation", c.project.but(diagrams={**c.project.diagrams, "main": longer}), diagram="main", **inputs)
    assert found.to_json()["tables"]["designs"][0]["success"] / (2 * alone - alone**2) == c.expected


def compare(c):
    usual = c.run("compare", first="main", second="plain")["tables"]["orders"][0]
    assert usual["verdict"] == AGAINST_PLAIN.get(c.feature, "equal")


def ranking(c):
    (row,) = c.run("ranking", diagrams=["main", "plain"])["tables"]["pairs"]
    assert row["st"] == AGAINST_PLAIN.get(c.feature, "equal")


def signature(c):
    assert [row["fraction"] for row in c.run("signature", diagram="main")["tables"]["signature"]] == ["1/3", "2/3", "0"]


def ageing(c):
    assert c.run("ageing", diagram="main")["values"]["mean_life"] == pytest.approx(c.mean(), rel=1e-5)


def tolerance_plan(c):
    """Only the structure counts; another law than the exponential is named."""
    result = c.run("tolerance_plan", diagram="main", content=0.9, confidence=0.95, failures=10)
    life = optimize.brentq(lambda t: case(c.feature, "exponential", False).reliability(t) - 0.9, 1, 1000) / 1000
    assert result["values"]["limit_factor"] == pytest.approx(2 * life / stats.chi2.ppf(0.95, 20), rel=1e-7)
    assert ('"p" has another law' in " ".join(result["notes"])) == (c.model != "exponential")


def inaccuracy(c):
    result = c.run("inaccuracy", diagram="main", assumed={"model": "exponential", "mean": 100})
    if c.model == "reversed_hazard frailty":  # some of its lives are shorter than any float
        assert result["values"]["inaccuracy"] is None
        assert "does not converge" in " ".join(result["notes"])
    else:
        assert result["values"]["inaccuracy"] == pytest.approx(math.log(100) + c.mean() / 100, rel=1e-5)


OF_DIAGRAMS = [
    *(system, importance, cut_sets, downtime, production, sweep, simulation, allocation),
    *(compare, ranking, signature, ageing, tolerance_plan, inaccuracy),
]


def walk(check, feature, model, nested=False):
    kind = check.__name__
    if feature in REFUSED.get(kind, ()) and not (nested and kind == "importance"):
        with pytest.raises(StandfastError, match=NAMES[feature]):
            check(case(feature, model, nested))
    elif feature == "standby" and model in NO_EXACT_STANDBY and kind == "system":
        simulated_system(case(feature, model, nested))
    else:
        check(case(feature, model, nested))


@pytest.mark.parametrize("nested", [False, True], ids=["on top", "in a sub-diagram"])
@pytest.mark.parametrize("model", ["exponential", "weibull"])
@pytest.mark.parametrize("feature", DRAWN)
@pytest.mark.parametrize("check", OF_DIAGRAMS)
def test_study_and_feature(check, feature, model, nested):
    walk(check, feature, model, nested)


@pytest.mark.parametrize("model", LAWS)
@pytest.mark.parametrize("check", OF_DIAGRAMS)
def test_study_and_law(check, model):
    walk(check, "plain", model)


@pytest.mark.parametrize("model", LAWS)
@pytest.mark.parametrize("feature", list(DRAWN)[1:])
def test_feature_and_law(feature, model):
    walk(simulation if feature == "standby" and model in SLOW_IN_STANDBY else system, feature, model)


def least_of(model, units):
    """The mean of the shortest of some lives."""
    return area(model, lambda times: survival(model, times) ** units)


def values(kind, **inputs):
    return plan(kind, **inputs).to_json()["values"]


def composite(model):
    found = values("composite", elements=1, lives=[LAWS[model]] * 2, required=[1, 1], pair_thetas=[0])
    assert found["mttf"] == pytest.approx(least_of(model, 2), rel=1e-6)


def hybrid_plan(model):
    found = values("hybrid_plan", life=LAWS[model], sample_size=3, failures=1, time=1e-6, time_cost=1)
    assert found["expected_duration"] == pytest.approx(least_of(model, 3), rel=1e-6)


def removal_plan(model):
    """With these log-odds nothing is removed, so the test ends at the second of six failures."""
    inputs = {"sample_size": 6, "failures": 2, "intercept": -30, "slope": 0, "removal_costs": [1], "runs": 2000}
    found = values("removal_plan", life=LAWS[model], time_cost=1, **inputs)
    expected = 6 * least_of(model, 5) - 5 * least_of(model, 6)
    assert found["expected_duration"] == pytest.approx(expected, abs=5 * found["expected_duration_error"])


def inspection_plan(model):
    law, work = law_of_time(LAWS[model]), {key: {"cost": 1} for key in ("inspection", "repair", "replacement")}
    if law.support != (0, math.inf):
        with pytest.raises(StandfastError, match=r"life: .*(earliest|latest)"):
            values("inspection_plan", life=LAWS[model], intervals=[300], **work)
        return
    cycle = 300 * survival(model, 300 * np.arange(30_000)).sum()
    found = values("inspection_plan", life=LAWS[model], intervals=[300], **work)
    assert found["availability"] == pytest.approx(law.mean_time / cycle, rel=2e-6)


def distribution(model):
    assert survival(model, values("distribution", life=LAWS[model])["median"]) == pytest.approx(0.5, rel=1e-9)


def stress_strength(model):
    found = values("stress_strength", stress={"model": "exponential", "mean": 700}, strength=LAWS[model])
    expected = area(model, lambda times: survival(model, times) * np.exp(-times / 700)) / 700
    assert found["reliability"] == pytest.approx(expected, rel=1e-6)


def progressive_simulation(model):
    free = next(iter(law_of_time(LAWS[model]).parameters))
    known = [name for name in law_of_time(LAWS[model]).parameters if name != free]
    result = plan("progressive_simulation", life=LAWS[model], known=known, sample_size=6, failures=2, runs=200)
    row = result.to_json()["tables"]["schemes"][0]
    expected = 6 * least_of(model, 5) - 5 * least_of(model, 6)
    assert row["mean_duration"] == pytest.approx(expected, abs=5 * row["duration_error"])


OF_LAWS = [composite, hybrid_plan, removal_plan, inspection_plan, distribution, stress_strength, progressive_simulation]


@pytest.mark.parametrize("model", LAWS)
@pytest.mark.parametrize("check", OF_LAWS)
def test_study_of_a_law(check, model):
    check(model)


def test_no_study_is_left_out():
    """tests/reliability/test_fitting.py fits every law, and test_matrix_with_repair.py has the studies of upkeep."""
    takes = {
        s.kind for s in CATALOGUE for field in s.fields if field.refers == "diagram" or field.kind in ("law", "laws")
    }
    assert takes - {"fit", "safety", "life_cycle_cost", "spares"} == {check.__name__ for check in OF_DIAGRAMS + OF_LAWS}
