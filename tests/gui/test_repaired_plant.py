"""The gas plant, drawn from nothing, and the figures and charts of a repaired plant in the window."""

import threading

import pytest
from PySide6.QtWidgets import QLabel
from samples import GAS, diagram, exponential, project, standby
from user import wait_until

from standfast.main import load_project
from standfast.reliability.project.diagram import Standby
from standfast.reliability.rbd.evaluation import lives

SUPPLY = {"Grid": exponential(4380, 3), "Diesel": exponential(2000, 24)}


def said(widget):
    return " ".join(label.text() for label in widget.findChildren(QLabel) if label.isVisible())


def test_the_gas_plant_is_drawn_from_nothing(user):
    """Its inlet has no delay here, but as long a repair, which makes no difference to these figures."""

    def add(name, mtbf, mttr, units=1, required=1):
        user.canvas.setFocus()
        user.press("S")
        user.fill("Name", name)
        user.fill("MTBF (h)", str(mtbf))
        user.fill("MTTR (h)", str(mttr))
        if units > 1:
            user.fill("Units", str(units))
            user.fill("Must work", str(required))

    user.push("New project")
    add("Inlet", 60000, 36)
    add("Grid", 3000, 2.5)
    add("Cooling", 11000, 48, 3, 2)
    add("Scrubber", 45000, 16)
    add("Motor", 30000, 96)
    add("Compressor", 7000, 110)
    add("Lube oil", 15000, 20, 2)
    add("Aftercooler", 35000, 40)
    add("Drying", 20000, 10)
    add("Metering", 25000, 12, 2)
    user.click("Scrubber", "Motor", "Compressor", "Lube oil", "Aftercooler")
    user.press("G", "F2")
    user.type("Trains")
    with user.answering(user.typing("2", "3")):
        user.press("K")
    user.press("Return")
    for supply in ("Cool", "Grid"):
        user.click(("in", next(v for u, v in user.diagram.links if u == "in")))
        with user.answering(user.typing(supply)):
            user.press("Shift+M")
    user.click("Compressor")
    user.press("Shift+C")
    user.fill("Share β", "3%")
    user.push("Back")
    user.click("Grid")
    with user.answering("OK"):
        user.push("Mix in another part")
    user.pick("Spares", "Cold standby")
    user.fill("Switch works", "95%")
    user.open("part", list(user.diagram.blocks["Grid"].units)[1])
    user.fill("Part name", "Generator")
    user.fill("MTBF (h)", "1200")
    user.fill("MTTR (h)", "30")
    user.open("diagram", "Main")
    drawn = user.figures()
    user.load(load_project(GAS))
    del drawn["Cost (placeholder)"]  # no price was typed
    assert drawn.items() < user.figures().items()


def test_the_inspector_says_what_happens_after_a_repair(user):
    user.load(project(diagram("in>Power>out", Power={"units": {"Grid": 1, "Diesel": 1}}), SUPPLY))
    user.click("Power")
    user.press("Y")
    assert user.diagram.blocks["Power"].standby == Standby(switch_back=True)
    assert 'Once "Grid" is repaired, it takes over again' in said(user.page.inspector)
    back = float(user.figures()["Availability"])
    user.pick("After a repair", "The spare keeps running")
    assert "it waits, and the spare runs on" in said(user.page.inspector)
    assert float(user.figures()["Availability"]) != back
    user.press("Ctrl+Z")
    user.click("Power")
    user.press("Ctrl+D")
    assert [block.standby.switch_back for block in user.diagram.blocks.values()] == [True, True]


def test_like_spares_switch_back_once_an_unlike_one_joins_them(user):
    user.load(project(diagram("in>Power>out", Power=standby({"Grid": 2})), SUPPLY))
    user.drop("part", "Diesel", "Power")
    assert user.diagram.blocks["Power"].standby == Standby(switch_back=True)


def test_the_long_run_figures_do_not_wait_for_the_slow_ones(user, monkeypatch):
    go_on, first_failure = threading.Event(), lives.first_failure
    user.load(project("in>A>out", {"p": exponential(150, 5)}))
    monkeypatch.setattr(lives, "first_failure", lambda *given: go_on.wait(60) and first_failure(*given))
    try:
        user.click("A")
        user.press("P")
        wait_until(lambda: "Calculating the rest" in said(user.page.live))
        assert ("2402.5 h" in said(user.page.live), "150 h" in said(user.page.live)) == (True, False)
    finally:
        go_on.set()
    assert user.figures()["MTTFF"] == "2475 h"
    assert "MTTF without repair: 225 h" in said(user.page.live)


@pytest.mark.parametrize(
    ("study", "tabs"),
    [
        ("Where the downtime comes from", ["By block", "By part", "Diagram"]),
        ("What to improve", ["Downtime a year", "Tornado"]),
    ],
)
def test_a_study_opens_on_its_chart(user, study, tabs):
    user.load(load_project(GAS))
    user.open("study", study)
    shown = user.page.view.plot_tabs
    assert ([shown.tabText(i) for i in range(shown.count())], shown.currentIndex()) == (tabs, 0)
