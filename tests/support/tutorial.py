"""Follows docs/tutorial.md with mouse and keys. To renew the manual's pictures: python tests/support/tutorial.py"""

import math
import os
import re
import subprocess
import tempfile

from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication
from samples import ROOT
from user import User, wait_until

from standfast.gui.application import application
from standfast.gui.window.main_window import MainWindow
from standfast.main import CATALOGUE

PICTURES = ROOT / "docs" / "pictures"
TEXT = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
(PARTS_LIST,) = re.findall(r"```csv\n(.*?)```", TEXT, re.DOTALL)
QUOTED = re.findall(r"(?<!`)`([^`\n]+)`", TEXT)
OF_EXAMPLES = {
    "fit": ("field-data", "Standard fan: fit"),
    "comparison": ("server-hall", "One path or two?"),
    "test-plan": ("warranty", "The test to run"),
}
"""The pictures of other pages, each of a study in an example."""


def follow(user, folder, picture):
    """Yields what the window says wherever the tutorial quotes it, and writes report.pdf."""
    yield from _draw(user, picture)
    yield _ask(user, "downtime")
    picture("downtime")
    _ask(user, "production")
    user.fill("Demand (%)", "100 for 40%; 80 for 60%")
    user.settle()
    yield user.page.view.result.summary

    _ask(user, "allocation")
    blocks = user.page.fields["choices"].ticks.table
    user.click_item(blocks, blocks.indexFromItem(blocks.findItems("Power", Qt.MatchFlag.MatchExactly)[0]))
    user.press("Space")
    user.settle()
    budget = QUOTED[-2]
    proposals = user.page.view.result.offer.proposals
    design = min(proposals, key=lambda one: abs(one.usage["cost"] - float(budget)))
    user.click_point(user.page.view.plots[0], design.usage["cost"], math.log10(design.failure))
    picture("front")
    user.push("Keep as new diagram")
    yield user.figures()["Cost"]
    yield user.figures()["Downtime a year"]

    def sign(dialog):
        user.press("Alt+B", "Alt+T", "Ctrl+A")
        user.type("Gas plant", "")
        user.push("Export", dialog)

    with user.answering(sign, user.naming(report := folder / "report.pdf")):
        user.push("Export report")
    wait_until(report.exists)


def _ask(user, words):
    with user.answering(user.typing(words)):
        user.push("New study")
    user.settle()
    return user.page.view.result.summary


def _draw(user, picture):
    def two_of_three():
        with user.answering("OK"):
            user.push("k of n")

    user.push("New project")
    QApplication.clipboard().setText(PARTS_LIST)
    with user.answering(user.importing(lambda dialog: picture("import", dialog))):
        user.press("Ctrl+Shift+V")
    yield user.figures()["Downtime a year"]

    user.canvas.fit()
    for block in ("Oil pump", "Meter run"):
        user.click(block)
        user.fill("Must work", "1")
    user.click("Scrubber", "Motor", "Compressor", "Oil pump", "Aftercooler")
    user.push("Wrap")
    user.fill("Name", "Trains")
    two_of_three()
    yield user.figures()["Downtime a year"]

    user.drop("part", "Grid", user.spot("Trains") + QPoint(0, 130))
    user.drop("part", "Generator", "Grid")
    user.fill("Name", "Power")
    user.pick("Spares", "Cold standby")
    user.fill("Switch works", "95%")
    user.drop("part", "Water pump", user.spot("Dehydrator") + QPoint(0, 130))
    user.fill("Name", "Cooling")
    two_of_three()
    user.double_click("Trains")
    for supply in ("Power", "Cooling"):
        with user.answering(user.typing(supply)):
            user.push("Use shared hardware")
    picture("train")
    user.push("Back")
    with user.answering(user.typing("Compressor")):
        user.push("Add a common cause")
    user.fill("Cause", "Liquid slug")
    user.fill("Share β", "3%")
    yield user.figures()["Downtime a year"]
    picture("window")


def main():
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(QT_QPA_PLATFORM="offscreen", STANDFAST_HOME=home)
        application()
        window = MainWindow(CATALOGUE)
        window.resize(1366, 740)
        window.show()
        user = User(window)

        def picture(name, widget=window):
            user.settle()
            window.notice.hide()
            if widget is not window:  # a dialog has fitted itself to the small offscreen screen
                widget.resize(1200, 640)
            for _ in range(4):  # plots settle as they are painted
                wait_until(widget.grab)
            widget.grab().save(str(PICTURES / f"{name}.png"), quality=0)

        print(*follow(user, ROOT / home, picture), sep="\n")
        first_page = ["pdftoppm", "-png", "-r", "80", "-singlefile", ROOT / home / "report.pdf", PICTURES / "report"]
        subprocess.run(first_page, check=True)
        for name, (example, study) in OF_EXAMPLES.items():
            window.document.history.setClean()
            window.files.open_example(ROOT / "resources" / "examples" / f"{example}.rbd.json")
            user.open("study", study)
            picture(name)
        window.document.history.setClean()
        window.close()


if __name__ == "__main__":
    main()
