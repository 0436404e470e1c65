"""The small examples in the manual's prose: each figure is computed here, and must stand on its page."""

import re

import pytest
from samples import ROOT, diagram, exponential, fixed, plan, project, struck, study

from standfast.main import main
from standfast.optimization import allocate
from standfast.reliability import (
    Exponential,
    Fixed,
    Part,
    fit,
    load,
    parallel,
    series,
    shared,
    standby,
    trains,
)

PAIR = "in>A>out in>B>out"


def page(name):
    return " ".join((ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8").split())


def pump(mtbf, mttr=None):
    return Part(name="pump", life=Exponential(mean=mtbf), repair=mttr and Exponential(mean=mttr))


def chance(name, reliability, **resources):
    return Part(name=name, life=Fixed(reliability=reliability), resources=resources)


def test_reliability_against_availability():
    one = series(pump(1000, 10))
    assert f"= {one.availability():.2%}. It is down for {8760 * one.unavailability():.0f} hours" in page("concepts")
    assert f"{one.reliability(730):.0%} for 730 hours" in page("concepts")


def test_two_repaired_pumps():
    pair = parallel(*[pump(150, 5)] * 2)
    down, outages = pair.unavailability(), 8760 / pair.mtbf()
    assert f"{down:.3g} of it. That is {8760 * down:.1f} hours a year, in {outages:.1f} outages" in page("methods")
    assert f"last {pair.mttf():.0f} h on average" in page("methods")
    waiting = 1 - pair.simulate(100_000, crews=1, seed=1).values["mean_availability"]
    assert f"doubles from {down:.3g} to {waiting:.2g}." in page("simulation")


def test_standby():
    two = [pump(1000)] * 2
    running, cold, doubtful = parallel(*two).mttf(), standby(*two).mttf(), standby(*two, switch=0.9).mttf()
    assert f"{running:,.0f} h on average if both run, and {cold:,.0f} h if" in page("methods")
    assert f"they last {doubtful:,.0f} h" in page("methods")


def test_trains_on_a_bus():
    bus, machine = chance("bus", 0.99), chance("machine", 0.9)
    one, each = (trains(series(supply, machine), 3, required=1) for supply in (shared(bus, name="Bus"), bus))
    assert f"0.1³ = {one.unreliability(1):.2g}." in page("methods")
    assert f"would give {each.unreliability(1):.2g}." in page("methods")


def test_a_common_cause_and_a_copula():
    shocked = load(project(struck(diagram(PAIR), Shock=("AB", 0.1)), {"p": fixed(0.99)}))
    assert f"they do with {shocked.unreliability(1):.2g}," in page("methods")
    joined = diagram(PAIR).but(dependence={"Heat": {"blocks": ["A", "B"], "copula": "gumbel", "theta": 2}})
    age = 0.1053605  # −ln 0.9
    assert f"with {load(project(joined, {'p': exponential(1)})).unreliability(age):.2g} under" in page("methods")


def test_a_valve_and_two_pumps():
    layout = "in>V>A>out V>B>out"
    drawn = project(diagram(layout, V={"units": {"v": 1}}), {"p": fixed(0.9), "v": fixed(0.999)})
    rows = {row["block"]: row for row in study(drawn, "importance")["tables"]["importance"]}
    assert f"is {rows['V']['birnbaum']:.2g}, and a pump's is {rows['A']['birnbaum']:.2g}." in page("methods")
    assert f"remove {rows['V']['criticality']:.0%} of" in page("methods")
    assert f"one perfect pump {rows['A']['criticality']:.0%}." in page("methods")
    signature = [row["fraction"] for row in study(project(layout), "signature")["tables"]["signature"]]
    assert f"({', '.join(signature)})" in page("comparing")


def test_the_front_of_a_valve_and_a_pump():
    valve, big = chance("valve", 0.9, cost=1), chance("pump", 0.8, cost=2)
    front = allocate(series(valve, big), {"valve": [valve], "pump": [big]}, against="cost", limits={"cost": 6})
    stated = re.findall(r"\| (\d) \| (0\.\d+) \| \|", page("allocation"))
    assert [(f"{row['cost']:g}", f"{row['success']:g}") for row in front.tables["designs"]] == stated


def test_sparing_each_unit_is_proven_better():
    drawn = project("in>A>B>out in>C>D>out", diagrams={"units": diagram("in>A>B>out in>C>D>out A>D C>B")})
    usual = plan("compare", drawn, first="main", second="units", scope="any").to_json()["tables"]["orders"][0]
    assert (usual["better"], usual["proven"]) == ("units", True)


def test_suspensions_lengthen_the_life():
    failures = [120, 340, 540]
    whole, short = (fit(failures, suspended=more, model="exponential").law.mean for more in ([1000, 1000], []))
    assert f"= {whole:,.0f} h. The failures alone would give {short:.0f} h" in page("life-data")


def test_plans():
    units = plan("distribution_free_plan", content=0.9, confidence=0.95).to_json()["values"]["sample_size"]
    assert f"| {units} units without a failure" in page("test-plans")
    hours = plan("mtbf_plan", mtbf=1000, confidence=0.9).to_json()["values"]["total_time"]
    assert f"| {hours:,.0f} hours without a failure" in page("test-plans")


def test_the_parts_list_imports(tmp_path):
    listed = (ROOT / "docs" / "import-export.md").read_text(encoding="utf-8").split("```")[1]
    (tmp_path / "list.csv").write_text(listed, encoding="utf-8")
    assert main(["import", str(tmp_path / "list.csv"), "-o", str(tmp_path / "list.rbd.json")]) == 0
    assert load(tmp_path / "list.rbd.json").mttf() == pytest.approx(1e6 / (2 * 110 + 12.5))
