"""Partial output at a vote, and the detected share of a common cause, by mouse and keys."""

import pytest
from flows import rated
from proof_tests import proof_tested
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from samples import diagram, exponential, project, struck
from sheets import shown_fields, written_report


def vote_over_all(user):
    user.drag(user.spot("A") - QPoint(30, 55), user.spot("C") + QPoint(30, 55))
    with user.answering("OK"):
        user.press("K")


def test_a_vote_over_half_size_pumps_keeps_their_partial_output(user, tmp_path):
    user.load(project("in>A>out in>B>out in>C>out", {"p": rated(exponential(900, 100), 50)}, capacity_unit="%"))
    vote_over_all(user)
    assert (user.figures()["Availability"], user.figures()["Production availability"]) == ("0.972", "0.9855")
    assert "passes partial output" in written_report(user.project, tmp_path / "r.html").read_text(encoding="utf-8")
    QTest.keyClick(user.field("Passes partial output").control, Qt.Key.Key_Space)
    assert user.figures()["Production availability"] == "0.972"
    user.canvas.setFocus()
    user.press("Ctrl+Z")
    user.fill("Name", "Header")
    user.canvas.setFocus()
    user.press("Ctrl+C", "Ctrl+V")
    assert [block.partial for block in user.diagram.blocks.values() if hasattr(block, "junction")] == [True, True]


def test_a_vote_without_capacities_has_no_such_field(user):
    user.load(project("in>A>out in>B>out in>C>out", {"p": exponential(900, 100)}))
    vote_over_all(user)
    assert not user.diagram.blocks["Vote 1"].partial
    assert "Passes partial output" not in shown_fields(user)


def test_the_detected_share_is_typed_copied_renamed_and_undone(user, tmp_path):
    drawn = struck(diagram("in>A>out", A={"units": {"p": 2}}), Surge=("A", 0.1))
    user.load(plain := project(drawn, {"p": proof_tested(10_000, 8760, 24, detected=1)}))
    user.click("A")
    assert "at most 1" in user.fill("Detected βD", "2").error.text()
    user.fill("Detected βD", "2%")
    assert float(user.figures()["Availability"]) == pytest.approx(1 - 2.956e-5, abs=1e-7)
    assert "βD = 0.02" in written_report(user.project, tmp_path / "r.html").read_text(encoding="utf-8")
    user.fill("Cause", "Spike")
    user.canvas.setFocus()
    user.press("Ctrl+C", "Ctrl+V")
    assert [cause.beta_detected for cause in user.diagram.common_causes.values()] == [0.02, 0.02]
    user.press("Ctrl+Z", "Ctrl+Z", "Ctrl+Z")
    assert user.project == plain
