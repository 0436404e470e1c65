"""The library's studies against independent answers, and how their results show themselves."""

import base64
import inspect
import itertools
import re
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pandas
import pytest
from scipy import optimize, stats

from standfast import optimization, reliability
from standfast.main import load_project, run_study
from standfast.optimization import Choice, allocate, tolerance_plan
from standfast.reliability import (
    Exponential,
    Law,
    Part,
    StandfastError,
    Weibull,
    compare,
    fit,
    k_out_of_n,
    parallel,
    series,
    shared,
    trains,
)
from standfast.reliability.api.plotting import figure_of
from standfast.reliability.studies.result import Plot, Series, Style

PUMP = Part(name="pump", life=Exponential(mean=900), repair=Exponential(mean=100), resources={"cost": 5})
VALVE = Part(name="valve", life=Weibull(shape=2, scale=5000), repair=Exponential(mean=8), resources={"cost": 1})
STATION = series(k_out_of_n(2, PUMP, PUMP, PUMP, name="Pumps"), parallel(VALVE, VALVE))
VALVES_UP = 1 - (8 / (8 + stats.weibull_min(2, scale=5000).mean())) ** 2


def test_a_station_has_the_closed_forms():
    times = np.array([100, 1000])
    valves = 1 - stats.weibull_min(2, scale=5000).cdf(times) ** 2
    assert STATION.reliability(times) == pytest.approx(stats.binom.sf(1, 3, np.exp(-times / 900)) * valves)
    assert STATION.availability() == pytest.approx(0.972 * VALVES_UP)


def test_each_design_is_a_system_with_the_figure_of_its_row(tmp_path):
    front = allocate(STATION, {"Pumps": [PUMP]}, against="cost", epsilon=np.array([12, 22]))
    expected = pytest.approx([stats.binom.sf(1, pumps, 0.9) * VALVES_UP for pumps in (2, 4)])
    assert [row["success"] for row in front.tables["designs"]] == expected
    assert [design.availability() for design in front.designs] == expected
    assert list(front.tables["designs"].to_pandas()["success"]) == expected
    front.save(tmp_path / "front.rbd.json")
    saved = run_study(load_project(tmp_path / "front.rbd.json"), "Redundancy allocation")
    assert saved["tables"]["designs"] == front.tables["designs"]


def test_only_a_whole_front_is_drawn_as_steps():
    """A line from budget 12 to 22 would hide the three pumps that 17 buys."""
    for budgets, line in (([12, 22], "None"), ([], "-")):
        front = allocate(STATION, {"Pumps": [PUMP]}, against="cost", epsilon=budgets, limits={"cost": 22})
        assert front.plots()["Availability"].axes[0].lines[0].get_linestyle() == line


def test_allocation_chooses_trains_and_new_parts_inside_them_as_brute_force_does():
    better = Part(name="better", life=Exponential(mean=990), repair=Exponential(mean=10), resources={"cost": 12})

    def plant(count, pumps):
        return trains(series(shared(VALVE), parallel(*pumps, name="Pumps")), count, name="Trains")

    choices = {"Trains": Choice(max=3), "Pumps": Choice(["pump", better], max=2)}
    best = allocate(plant(1, [PUMP]), choices, limits={"cost": 36})
    fillings = [pumps for size in (1, 2) for pumps in itertools.combinations_with_replacement([PUMP, better], size)]
    within = [(n, pumps) for n in (1, 2, 3) for pumps in fillings if n * sum(p.resources["cost"] for p in pumps) <= 35]
    least = min(plant(*design).unavailability() for design in within)
    assert best.designs[0].unavailability() == pytest.approx(least, rel=1e-9)
    with pytest.raises(StandfastError, match="a design with shared hardware is a whole plant"):
        series(best.designs[0], shared(VALVE))


def test_a_budget_that_buys_nothing_has_no_design():
    front = allocate(STATION, {"Pumps": [PUMP]}, against="cost", epsilon=[1])
    assert (front.designs, list(front.tables["designs"])) == ([], [])
    assert "success" in front.tables["designs"].to_pandas()


def test_a_fit_gives_scipys_law_ready_for_a_part():
    failures = pandas.Series([120, 340, 540], index=[7, 8, 9])
    law = fit(failures, suspended=[1000, 1000], model="weibull").law
    data = stats.CensoredData(uncensored=failures, right=[1000, 1000])
    shape, _, scale = stats.weibull_min.fit(data, floc=0)
    assert (type(law), law.shape, law.scale) == (
        Weibull,
        pytest.approx(shape, rel=1e-4),
        pytest.approx(scale, rel=1e-4),
    )
    assert Part(name="fan", life=law).reliability(500) == pytest.approx(law.reliability(500))


def test_a_fit_takes_every_kind_of_censoring():
    def misfit(mean):
        life = stats.expon(scale=mean)
        seen = life.logpdf([3, 9]).sum() + life.logsf(12) + life.logcdf(2) + np.log(life.cdf(8) - life.cdf(5))
        return life.logsf([1, 0, 4, 0, 2]).sum() - seen

    more = {"suspended": [12], "found_failed": [2], "intervals": [(5, 8)], "entry": [1, 0, 4, 0, 2]}
    best = optimize.minimize_scalar(misfit, bounds=(1, 50)).x
    assert fit([3, 9], model="exponential", **more).law.mean == pytest.approx(best, rel=1e-4)


def test_any_fitted_law_can_be_written_down_again():
    times = np.random.default_rng(1).lognormal(5, 1.2, 300)
    assert fit(times, model="best").law.model == "lognormal"
    law = fit(times, model="loglogistic").law
    assert (eval(repr(law)), type(law)) == (law, Law)


def test_two_versions_of_a_part_with_one_name_are_kept_apart_in_a_comparison():
    worse = Part(name="pump", life=Exponential(mean=450), repair=Exponential(mean=100))
    orders = compare(parallel(worse, worse), parallel(PUMP, PUMP)).tables["orders"]
    assert {row["better"] for row in orders} == {"Second"}


def test_a_tolerance_plan_stops_at_the_first_failure_that_is_accurate_enough():
    plan = tolerance_plan(
        k_out_of_n(2, PUMP, PUMP, PUMP), content=0.9, confidence=0.95, upper_content=0.95, accuracy=0.9
    )
    life, upper = (-np.log(optimize.brentq(lambda p, c=c: stats.binom.sf(1, 3, p) - c, 0, 1)) for c in (0.9, 0.95))
    chi2 = stats.chi2(2 * np.arange(1, 999))
    least = 1 + np.argmax(1 - chi2.cdf(chi2.ppf(0.95) * upper / life) / 0.95 >= 0.9)
    assert plan.values["failures"] == least


def test_a_notebook_shows_the_answer_with_plots_and_users_text_stays_text():
    name = "<script>$x^$ 泵</script>"
    result = series(Part(name, life=PUMP.life, repair=PUMP.repair), VALVE).downtime()
    page = result._repr_html_()
    assert ("<script>" in page, "&lt;script&gt;$x^$" in page, "<table>" in page) == (False, True, True)
    (picture, *_) = re.findall(r'src="data:image/svg\+xml;base64,([^"]+)"', page)
    assert name in ElementTree.fromstring(base64.b64decode(picture)).itertext()
    assert name in str(result)
    assert "first 60 rows of 100" in PUMP.figures(range(100)).tables["over_time"]._repr_html_()


@pytest.mark.parametrize("log_y", [False, True])
def test_every_style_of_series_is_drawn(log_y):
    x, y = np.array([1.0, 2, 3]), np.array([0, 5, np.inf])
    drawn = [Series(style, x, y, style=style) for style in Style.__args__ if style not in ("ranks", "caption")]
    figure = figure_of(Plot("All", "x", "y", drawn, log_y=log_y))
    figure.draw_without_rendering()
    assert [text.get_text() for text in figure.legends[0].get_texts()] == [one.label for one in drawn]


@pytest.mark.parametrize("package", [reliability, optimization], ids=lambda package: package.__name__)
def test_each_public_name_and_method_has_an_example(package):
    assert dir(package) == sorted(package.__all__)
    for name in package.__all__:
        public = getattr(package, name)
        assert ">>> " in public.__doc__, name
        for key, member in vars(public).items():
            if not key.startswith("_") and (inspect.isfunction(member) or isinstance(member, property)):
                assert member.__doc__, key
                assert isinstance(member, property) or ">>> " in member.__doc__, key


def test_importing_loads_little_and_a_notebook_no_qt():
    program = """
import sys, standfast.reliability, standfast.optimization
def loaded(*names): return [name for name in names if name in sys.modules]
print(loaded("numpy", "pydantic"))
from standfast.optimization import *
from standfast.reliability import *
print(loaded("scipy", "pandas", "matplotlib"))
fit([1, 2, 4])._repr_html_()
print(loaded("PySide6", "pyqtgraph", "standfast.gui"))
"""
    done = subprocess.run([sys.executable, "-P", "-c", program], capture_output=True, text=True, check=True)
    assert done.stdout.split() == ["[]"] * 3
