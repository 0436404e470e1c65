"""Writes three pages of the manual from their declarations. Usage: python tests/support/reference_page.py"""

import re
from itertools import groupby

from samples import ROOT, STATION, with_data

from standfast.main import CATALOGUE, load_project
from standfast.reliability.exchange import fault_tree_out
from standfast.reliability.project.features import Coverage, all_features
from standfast.reliability.studies.glossary import TERMS

WRITTEN = "\n<!-- Written by tests/support/reference_page.py; edit the declarations, not this page. -->"
MORE = {
    "methods.md#system-figures": "system sweep",
    "methods.md#importance-and-minimal-sets": "importance cut_sets",
    "methods.md#downtime": "downtime",
    "capacity.md": "production",
    "maintenance.md#safety-functions": "safety",
    "maintenance.md#preventive-renewal": "replacement",
    "maintenance.md#life-cycle-cost": "life_cycle_cost",
    "maintenance.md#spares": "spares",
    "simulation.md#the-study-simulation": "simulation",
    "allocation.md": "allocation",
    "comparing.md#stochastic-orders": "compare ranking",
    "comparing.md#signatures": "signature",
    "comparing.md#ageing": "ageing",
    "comparing.md#composite-elements": "composite",
    "life-data.md#fitting": "fit",
    "laws.md": "distribution stress_strength",
    "life-data.md#simulated-schemes": "progressive_simulation joint_simulation",
    "life-data.md#pareto-regions": "pareto_region",
}
KINDS = {
    "number": "number",
    "whole": "whole number",
    "flag": "true or false",
    "numbers": "list of numbers",
    "wholes": "list of whole numbers",
    "law": "[law](file-format.md#parts)",
    "record": "object",
    "demand": "number, or [profile](capacity.md#the-demand)",
    "laws": "list of [laws](file-format.md#parts)",
    "name": "{} name",
    "names": "list of {} names",
    "options": "list of the same",
    "amounts": "number for each {}",
    "records": "object for each {}",
}


def input_rows(fields, prefix=""):
    for field in fields:
        kind = KINDS.get(field.kind, "").format(field.refers) or " or ".join(f"`{option}`" for option in field.options)
        default = (
            "required"
            if field.required
            else f"`{field.default}`"
            if field.kind == "option"
            else field.text(field.default)
        )
        yield f"| `{prefix}{field.key}` | {field.label} | {kind} | {default} | {field.help} |"
        yield from input_rows(field.fields, f"{field.key}." + "NAME." * (field.kind == "records"))


def section(study, result):
    yield f"\n## `{study.kind}`: {study.title}\n\n{study.question}\n\n{study.method}\n"
    usual = "test-plans.md" if study.group == "Plan a test" else "advanced-life-data.md"
    more = next((page for page, kinds in MORE.items() if study.kind in kinds.split()), usual)
    yield f"[The idea, the precision and the limits]({more})\n"
    yield "| Input | In the form | Type | Default | Meaning |\n| --- | --- | --- | --- | --- |"
    yield from input_rows(study.fields)
    yield "\n| Result | Key | Meaning |\n| --- | --- | --- |"
    for value in result.values:
        limits = ", `…_low`, `…_high`" * (value.interval is not None)
        yield f"| value | `{value.quantity.key}`{limits} | {value.quantity.label} |"
    for table in result.tables:
        yield from (f"| table `{table.key}` | `{column.key}` | {column.label} |" for column in table.columns)


def studies():
    station = with_data(load_project(STATION))
    lines = [
        "# Studies\n",
        "Inputs are keys of a study in the [project file](file-format.md), and results are keys of the",
        "[JSON output](command-line.md#json). Results are listed as the pumping station example gives them: an",
        "allocation has a column for each of the project's resources, and a survival signature for each part.",
        WRITTEN,
        "\n| Group | Studies |\n| --- | --- |",
    ]
    for group, members in groupby(CATALOGUE, lambda study: study.group):
        links = (f"[{s.title}](#{s.kind}-{re.sub('[()]', '', s.title).lower().replace(' ', '-')})" for s in members)
        lines.append(f"| {group} | {', '.join(links)} |")
    for study in CATALOGUE:
        sample = station.but(studies={"s": {"kind": study.kind, **study.defaults(station, "Station")}})
        lines += section(study, CATALOGUE.run(sample, "s"))
    return "\n".join(lines) + "\n"


def terms():
    lines = ["# Terms\n", "The window shows these when the pointer rests on a heading or a figure.", WRITTEN]
    lines += ["\n| Term | Meaning |\n| --- | --- |", *(f"| {term} | {text} |" for term, text in TERMS.items())]
    return "\n".join(lines) + "\n"


def features():
    """Studies that treat all features alike share a table."""
    methods = {f"`{study.kind}`": study.coverage for study in CATALOGUE if study.coverage != Coverage()}
    columns = {}
    for name, coverage in (methods | {"Fault tree export": fault_tree_out.COVERAGE}).items():
        cells = tuple(
            coverage.caveats.get(key, "Yes")
            if key in coverage.honours
            else "No effect"
            if key in coverage.unaffected_by
            else "**Refused**"
            for key, *_ in all_features()
        )
        columns.setdefault(cells, []).append(name)
    lines = [
        "# Which study honours what\n",
        "A study either takes a feature of your plant into account or refuses to run, naming the part or block that",
        "has it. For example, `signature` refuses a standby block, and a repair time has no effect on it. A block on",
        "no path changes no probability and causes no refusal, though its units still count towards resources.\n",
        "Where a study honours a feature but has no exact method for your combination, such as a repaired standby",
        "block of Weibull units, it [simulates](simulation.md) or, if it needs a formula for the life, says so.",
        WRITTEN,
    ]
    for cells, names in columns.items():
        by_treatment = {}
        for feature, cell in zip(all_features(), cells, strict=True):
            by_treatment.setdefault(cell, []).append(feature.label.lower())
        lines += [f"\n## {', '.join(names)}\n", "| Features | Honoured |\n| --- | --- |"]
        lines += (f"| {', '.join(labels).capitalize()} | {cell} |" for cell, labels in by_treatment.items())
    return "\n".join(lines) + "\n"


def pages():
    return {"features": features(), "studies": studies(), "terms": terms()}


if __name__ == "__main__":
    for name, content in pages().items():
        (ROOT / "docs" / f"{name}.md").write_text(content, encoding="utf-8")
