"""Setting a report as a PDF, with Typst."""

import json
import tempfile
from pathlib import Path

from standfast import resources
from standfast.gui.report.content import Content
from standfast.gui.report.findings import compute_findings
from standfast.reliability.errors import StandfastError, within
from standfast.reliability.progress import Progress
from standfast.reliability.project import files
from standfast.reliability.project.model import Project
from standfast.reliability.studies.declaration import Catalogue


def write_report(project: Project, catalogue: Catalogue, source: Path, output: Path, progress: Progress) -> None:
    """All steps on this thread, which must be the GUI thread because the figures are drawn by Qt."""
    if output.suffix.lower() != ".pdf":
        raise StandfastError("a report is a PDF, so its name must end in .pdf", str(output))
    with within(str(source)):
        findings = compute_findings(project, catalogue, progress)
    write_pdf(Content(project, catalogue, findings, source.name.removesuffix(files.SUFFIX)), output, progress)


def write_pdf(content: Content, output: Path, progress: Progress) -> None:
    import typst

    progress(None, "Setting the pages")
    with tempfile.TemporaryDirectory(prefix="standfast-") as name:
        folder = Path(name)
        template = (resources.FOLDER / "templates" / "report.typ").read_bytes()
        for file, data in {
            **content.figures,
            "report.json": json.dumps(content.data).encode(),
            "report.typ": template,
        }.items():
            (folder / file).write_bytes(data)
        pdf = typst.compile(str(folder / "report.typ"), root=name, font_paths=[str(resources.FOLDER / "fonts")])
    progress(None, "Writing the file")
    files.write_atomically(output, pdf)
