"""Everything that a report computes. It is always computed afresh, so a stale result is never printed."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from standfast.gui.report.request import Request
from standfast.reliability.base.errors import StandfastError
from standfast.reliability.base.progress import Progress
from standfast.reliability.project.hierarchy import Hierarchy
from standfast.reliability.project.nesting import outermost
from standfast.reliability.rbd.analysis.blocks import telling_time
from standfast.reliability.rbd.overview import Overview, overview
from standfast.reliability.studies.declaration import Catalogue
from standfast.reliability.studies.result import Plot, Result


@dataclass(frozen=True)
class Findings:
    """`refused` has the reason for each study without a result. The summary is of the `main` diagram."""

    diagrams: dict[str, Overview]
    studies: dict[str, tuple[Result, Sequence[Plot]]]
    refused: dict[str, str]
    main: str
    downtime: Result | None


def compute_findings(request: Request, catalogue: Catalogue, progress: Progress) -> Findings:
    project, results, refused = request.project, {}, {}
    for name in request.studies:
        try:
            results[name] = (result := catalogue.run(project, name, progress)), result.plots()
        except StandfastError as error:
            if name not in project.studies:
                raise
            refused[name] = ": ".join([*error.place[2:], error.cause])
        progress(None, "Writing the report")  # a study may answer Cancel with its best so far; a report just stops
    seen = {name: overview(project, name, progress=progress) for name in project.diagrams}
    main, downtime = next(iter(outermost(project)), ""), None
    if main and "downtime" in seen[main].figures and (project.plant_life or not telling_time(Hierarchy(project, main))):
        with suppress(StandfastError):  # the summary then goes without
            downtime = catalogue.run(project.but(studies={"s": {"kind": "downtime", "diagram": main}}), "s", progress)
    return Findings(seen, results, refused, main, downtime)
