"""Adding a study from another page."""

from collections.abc import Mapping
from typing import Any

from standfast.gui.page import Page, PageKey
from standfast.reliability.edits.naming import fresh_name
from standfast.reliability.edits.studies import put_study
from standfast.reliability.studies.declaration import Study


def start_study(page: Page, wanted: str, study: Study[Any], inputs: Mapping[str, Any]) -> None:
    name = fresh_name(wanted, page.document.project.studies)
    page.document.apply(f"Add study {name}", lambda project: put_study(project, name, study, inputs))
    page.go_to.emit(PageKey("study", name), None)


def start_fit(page: Page, dataset: str) -> None:
    """Open the fit that suits a dataset of lives, stays or pairs, or add one."""
    project = page.document.project
    extra = project.datasets[dataset].extra_columns
    study = page.document.catalogue["multi_state" if "state" in extra else "paired_fit" if extra else "fit"]
    for name, entry in project.studies.items():
        if entry.kind == study.kind and entry.inputs["dataset"] == dataset:
            return page.go_to.emit(PageKey("study", name), None)
    inputs = study.defaults(project.but(datasets={dataset: project.datasets[dataset]}), "")
    return start_study(page, f"Fit of {dataset[:180]}", study, inputs)
