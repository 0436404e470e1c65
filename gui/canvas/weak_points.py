"""The importance of each block, kept up to date on the canvas while it is switched on."""

from contextlib import suppress

from standfast.gui.canvas.canvas import Canvas
from standfast.gui.canvas.commands import DiagramCommands
from standfast.gui.canvas.shading import ShadeBar, shades_by_block
from standfast.gui.canvas.ties import paths_from_top
from standfast.gui.widgets import sentence
from standfast.gui.worker import Worker
from standfast.reliability.base.errors import StandfastError
from standfast.reliability.base.progress import Progress
from standfast.reliability.project.nesting import substance
from standfast.reliability.rbd.importance.measures import LABELS
from standfast.reliability.rbd.studies.importance import shades


class WeakPoints(ShadeBar):
    def __init__(self, canvas: Canvas, after: Worker) -> None:
        super().__init__(LABELS.values())
        self._canvas = canvas
        self._asked: object = None
        self.worker = Worker(self, after)
        self.worker.refused.connect(lambda error: self._show({}, sentence(error.cause), {}))
        self.hide()

    def follow(self, commands: DiagramCommands, wanted: bool) -> None:
        """Inside a train, the importance is that for the diagram at the top of its trail, if that has an answer."""
        project, title, trail, sharing = commands.document.project, commands.name, commands.trail, commands.sharing
        kind, top = list(LABELS)[self.box.currentIndex()], trail[0].diagram if trail else title
        if (asked := wanted and (substance(project, [top]), trail, kind)) == self._asked:
            return

        def calculate(progress: Progress) -> tuple[dict[str, float], str, dict[str, str]]:
            if trail:
                with suppress(StandfastError):
                    figures, remark = shades(project, top, kind, progress)
                    if not figures.keys().isdisjoint((paths := paths_from_top(sharing, title, trail)).values()):
                        return figures, f'For all of "{top}". {remark}', paths
            return *shades(project, title, kind, progress), paths_from_top(sharing, title, ())

        self._asked = asked
        self.worker.cancel()
        self.setVisible(wanted)
        self._show({}, "Calculating…", {})
        if wanted:
            self.worker.request(calculate, lambda found: self._show(*found))

    def _show(self, figures: dict[str, float], remark: str, paths: dict[str, str]) -> None:
        self._canvas.shades = shades_by_block(self.show_figures(figures, remark), paths)
        self._canvas.update()
