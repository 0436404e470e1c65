"""A simulated figure appears like any other, and the plant's life leads."""

import threading
from concurrent.futures import Future

from PySide6.QtWidgets import QLabel, QLineEdit
from samples import diagram, exponential, project, standby, weibull
from user import wait_until

from standfast.reliability.rbd.evaluation import samples, sampling
from standfast.reliability.rbd.simulation import loading

SPARED = project(
    diagram("in>A>B>out", A=standby({"p": 2}), B={"units": {"q": 1}}),
    {"p": weibull(2, 1000, 100), "q": exponential(90_000, 30)},
)


def said(widget):
    return " ".join(label.text() for label in widget.findChildren(QLabel) if label.isVisible())


def test_a_simulated_figure_is_marked_and_tells_its_method(user):
    user.load(SPARED)
    live = user.page.live
    assert "–" not in user.figures().values()
    assert "±" in said(live)
    tips = [cell.toolTip() for cell in live._cells]
    assert any("with 95% confidence" in tip and "simulated alone" in tip for tip in tips)


def test_it_sharpens_and_an_edit_cancels_it(user, monkeypatch):
    samples.forget_samples()
    further, is_held = sampling.Sampling.further, threading.Event()

    def held(self):
        while self.stage and is_held.is_set():
            self.progress(None, "Simulating")
        return further(self)

    monkeypatch.setattr(sampling.Sampling, "further", held)
    is_held.set()
    try:
        user.window.document.reset(SPARED)
        wait_until(lambda: "±" in said(user.page.live) and user.page.live.overview.is_partial)
        user.click("A")
        user.press("Delete")
        wait_until(lambda: "Exact" in said(user.page.live))
    finally:
        is_held.clear()
    assert "±" not in said(user.page.live)


def test_the_wait_for_the_first_compile_is_explained(user, monkeypatch):
    samples.forget_samples()
    loop, compiling = loading.event_loop(lambda *_: None), Future()
    monkeypatch.setattr(loading, "_loading", [compiling])
    try:
        user.window.document.reset(SPARED)
        wait_until(lambda: "Preparing the simulator" in said(user.page.live))
    finally:
        compiling.set_result(loop)
    assert user.figures()["Availability"].startswith("≈")


def test_a_plant_life_is_typed_in_the_settings_and_undone(user):
    user.load(project("in>A>out", {"p": exponential(90_000, 10_000)}))
    long_run = user.figures()["Availability"]

    def answer(dialog):
        next(line for line in dialog.findChildren(QLineEdit) if "25 y" in line.placeholderText()).setFocus()
        user.type("2 y", then="")
        user.push("OK", dialog)

    with user.answering(answer):
        user.choose("File", "Project settings")
    assert (user.project.plant_life, user.figures()["Availability"][:5]) == (17_520, "0.944")
    assert "Means over the plant's life of 2 years" in said(user.page.live)
    user.press("Ctrl+Z")
    assert user.figures()["Availability"] == long_run
