"""A field that is added to any record of the model is refused by name, until a method says that it honours it."""

from contextlib import contextmanager
from typing import get_args

import pytest
from pydantic.fields import FieldInfo
from samples import diagram, exponential, fixed, project, standby, struck, weibull

from standfast.main import CATALOGUE
from standfast.reliability.base.errors import StandfastError
from standfast.reliability.base.record import Record
from standfast.reliability.distributions.law import Law
from standfast.reliability.project import features
from standfast.reliability.project.model import Project
from standfast.reliability.rbd.overview import overview

FRAIL = {
    "model": "frailty",
    "base": {"model": "exponential", "mean": 900},
    "factor": {"model": "gamma", "shape": 2, "scale": 1},
}
PARTS = {
    "p": exponential(900, 9, cost=1) | {"delay": {"model": "constant", "value": 1}},
    "tested": exponential(900, 9) | {"test": {"interval": 100}},
    "renewed": weibull(2, 900, 9) | {"preventive": {"age": 300}, "fitted_to": {"dataset": "d"}},
    "frail": {"life": FRAIL},
    "fixed": fixed(0.9),
}
DRAWN = diagram(
    "in>A>B>C>J>Again>Train>Pair>Joined>out",
    A={"units": {"tested": 1, "renewed": 1}},
    B={"units": {"frail": 1, "fixed": 1}},
    C=standby({"p": 2}),
    J={"junction": 1},
    Again={"mirror": "A"},
    Train={"diagram": "train", "count": 2, "standby": {"dormant": 0, "switch": 1}},
    Pair={"units": {"p": 2}},
    Joined={"units": {"p": 2}},
).but(dependence={"Load": {"blocks": ["Joined"], "copula": "fgm", "theta": 1}})
CHOSEN = {"units": {"C": {"p": 2}}, "standby": {"C": {"dormant": 0, "switch": 1}}}
WHOLE = project(
    struck(DRAWN, Flood=(["Pair"], 0.1)),
    PARTS,
    diagrams={"train": diagram("in>X>out")},
    datasets={"d": {"rows": [{"time": 5}, {"time": 7}, {"time": 11}]}},
    studies={"s": {"kind": "system", "diagram": "main", "chosen_design": CHOSEN}},
)
ALL_KNOWN = features.Coverage(frozenset(one.key for one in features.all_features()))


@contextmanager
def refused_once_declared(kind):
    """Within this, a kind of record has the field "invented"."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(kind.__pydantic_fields__, "invented", FieldInfo(default=0))
        features.feature_fields.cache_clear()
        try:
            with pytest.raises(StandfastError, match="cannot honour the invented of"):
                yield
        finally:
            features.feature_fields.cache_clear()


def marked(value, path=()):
    """For each record in a value: where it is, its kind, and the value with the invented field set there alone."""
    if isinstance(value, Record):
        vars(own := value.model_copy())["invented"] = 1
        yield path, type(value), own
        for name, inner in vars(value).items():
            yield from (
                (at, kind, value.model_copy(update={name: new})) for at, kind, new in marked(inner, (*path, name))
            )
    elif isinstance(value, dict):
        for key, inner in value.items():
            yield from ((at, kind, value | {key: new}) for at, kind, new in marked(inner, (*path, key)))
    elif isinstance(value, tuple):
        for i, inner in enumerate(value):
            yield from ((at, kind, (*value[:i], new, *value[i + 1 :])) for at, kind, new in marked(inner, (*path, i)))


def kinds_in(annotation, found):
    if isinstance(annotation, type) and issubclass(annotation, Record) and annotation not in found:
        found.add(annotation)
        for field in annotation.model_fields.values():
            kinds_in(field.annotation, found)
    for argument in get_args(annotation):
        kinds_in(argument, found)
    return found


MARKED = list(marked(WHOLE))


def test_the_project_has_every_kind_of_record():
    """Laws are told apart by their declared parameters alone, so a few stand for all."""
    missing = kinds_in(Project, set()) - {kind for _, kind, _ in MARKED}
    assert [kind for kind in missing if not issubclass(kind, Law)] == []


@pytest.mark.parametrize(("path", "kind", "changed"), MARKED, ids=[str(path) for path, _, _ in MARKED])
def test_a_method_that_knows_every_other_feature_refuses_it(path, kind, changed):
    def check(drawn):
        entry = drawn.studies["s"]
        ALL_KNOWN.check_study(drawn, entry, Record(), "it")
        ALL_KNOWN.check_diagram(drawn, "main", "it")
        ALL_KNOWN.check_dataset(drawn, "d", "it")

    check(WHOLE)
    with refused_once_declared(kind):
        check(changed)


PLAIN = project(diagram("in>A>out", A={"units": {"p": 2}}), {"p": exponential(900, 9, cost=1)}, datasets=WHOLE.datasets)


@pytest.mark.parametrize("study", list(CATALOGUE), ids=lambda study: study.kind)
def test_every_study_refuses_it_in_all_that_it_reads(study):
    inputs = {key: value for key, value in study.defaults(PLAIN, "main").items() if value is not None}
    reads = {"diagram": {"diagrams", "parts"}, "part": {"parts"}, "dataset": {"datasets"}}
    read = {"targets", "report", "studies"}
    for field in study.fields:
        if field.key in inputs and field.key not in study.overridden(study.inputs.checked(inputs)):
            read |= reads.get(field.refers, set())
    for path, kind, changed in marked(PLAIN.but(studies={"s": {"kind": study.kind, **inputs}})):
        if not path or path[0] in read:
            with refused_once_declared(kind):
                CATALOGUE.run(changed, "s")


def test_the_live_results_refuse_it():
    for path, kind, changed in marked(PLAIN):
        if not path or path[0] != "datasets":
            with refused_once_declared(kind):
                raise StandfastError(overview(changed, "main").problems[0].message)
