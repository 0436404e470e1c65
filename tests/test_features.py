"""No study ignores standby, a common cause or dependence: its answer changes, or it refuses by name."""

import ast

import pytest
from samples import ROOT, diagram, exponential, project, standby, struck

from standfast.main import CATALOGUE, run_study
from standfast.reliability.base.errors import StandfastError
from standfast.reliability.project.part import Part

PLAIN = diagram("in>Pair>Last>out", Pair={"units": {"p": 2}})
FEATURES = {
    "Pair": PLAIN.edited({**PLAIN.blocks, "Pair": PLAIN.blocks["Pair"].but(**standby({"p": 2}))}),
    "Flood": struck(PLAIN, Flood=(["Pair"], 0.3)),
    "Load": PLAIN.but(dependence={"Load": {"blocks": ["Pair"], "copula": "fgm", "theta": 1}}),
}
COMPARED = {"first": "main", "second": "other"}
MORE = {
    "tolerance_plan": [{"diagram": "main", "units": None, "required": None}],
    "compare": [{**COMPARED, "scope": scope} for scope in ("given", "any_identical")],
    "ranking": [{"diagrams": ["main", "other"]}],
    "inaccuracy": [{"diagram": "main"}],
    "simulation": [{"runs": 200}],
    "life_cycle_cost": [{"downtime_cost": 1}],
}
STUDIES = [
    (study, more)
    for study in CATALOGUE
    if any(field.refers == "diagram" for field in study.fields)
    for more in MORE.get(study.kind, [{}])
]


@pytest.mark.parametrize("nested", [False, True], ids=["on top", "in a sub-diagram"])
@pytest.mark.parametrize("name", FEATURES)
@pytest.mark.parametrize(("study", "more"), STUDIES, ids=[study.kind for study, _ in STUDIES])
def test_study_honours_the_feature_or_names_it(study, more, name, nested):
    def answer(drawn):
        main = diagram("in>Sub>End>out", Sub={"diagram": "inner"})
        other = diagram("in>Pair>Last>End>out" if nested else "in>Pair>Last>out", Pair={"units": {"p": 2}})
        part = exponential(9000, cost=1)
        if study.kind in ("life_cycle_cost", "spares"):
            part = exponential(9000, 90, cost=1) | {"lead_time": 500}
        whole = project(main if nested else drawn, {"p": part}, diagrams={"inner": drawn, "other": other})
        inputs = {key: value for key, value in (study.defaults(whole, "main") | more).items() if value is not None}
        result = run_study(whole.but(studies={"s": {"kind": study.kind, **inputs}}), "s")
        return result["values"], result["tables"]

    if (study.kind, name) == ("spares", "Flood"):  # a cause leaves each unit's rate as it is
        assert answer(FEATURES[name])[0] == answer(PLAIN)[0]
        return
    try:
        outcome = answer(FEATURES[name])
    except StandfastError as error:
        outcome = str(error)
    assert f'"{name}"' in outcome if isinstance(outcome, str) else outcome != answer(PLAIN)


@pytest.mark.parametrize("name", ["Pair", "Flood"])
def test_unlike_units_scope_refuses_what_differs_by_name(name):
    entry = {"kind": "compare", **COMPARED, "scope": "any"}
    with pytest.raises(StandfastError, match=f'"{name}"'):
        run_study(project(FEATURES[name], diagrams={"other": PLAIN}, studies={"s": entry}), "s")


def test_only_two_files_read_how_a_part_behaves():
    """One file does for the exact methods, and one for the simulator. A study's own inputs, and what those two make of
    a part, may have fields of the same names.
    """
    fields, readers = (
        Part.model_fields.keys() - {"resources", "fitted_to", "repair_cost", "capacity", "source", "description"},
        set(),
    )
    for folder in ("reliability/rbd", "reliability/comparison", "optimization/allocation"):
        for path in (ROOT / folder).rglob("*.py"):
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                if isinstance(node, ast.Attribute) and node.attr in fields:
                    owner = ast.unparse(node.value)
                    is_other = owner.endswith(("inputs", "self")) or "behaviour" in owner or owner in ("clock", "shock")
                    readers |= set() if is_other else {path.name}
    assert readers == {"parts.py", "behaviour.py"}
