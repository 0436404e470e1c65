"""Comparing two systems."""

from typing import Literal

from standfast.reliability.api.arguments import expect, given
from standfast.reliability.api.drawing import only_diagram
from standfast.reliability.api.result import Result
from standfast.reliability.api.system import CATALOGUE, System
from standfast.reliability.base.errors import within
from standfast.reliability.edits.adoption import adopt_library
from standfast.reliability.edits.diagrams import rename_diagram
from standfast.reliability.edits.naming import fresh_name
from standfast.reliability.project.model import Project


def compare(
    first: System,
    second: System,
    *,
    scope: Literal["given", "any_identical", "any"] = "given",
    as_identical: bool = False,
) -> Result:
    """Whether one system is better than another at every age, in four stochastic orders: the study "compare".

    The `scope` is the parts as "given", identical units of any law ("any_identical"), or unlike units of any laws
    ("any"), where blocks of one name are the same hardware. `as_identical` takes different parts as identical.

    >>> from standfast.reliability import Exponential, Part, compare, k_out_of_n, parallel
    >>> fan = Part(name="fan", life=Exponential(mean=1000))
    >>> result = compare(parallel(fan, fan, name="1 of 2"), k_out_of_n(2, fan, fan, fan, name="2 of 3"))
    >>> result.tables["orders"][0]["better"]
    '1 of 2'
    """
    (one, first_title), (other, second_title) = _titled(first, "first"), _titled(second, "second")
    with within("second"):
        project, _, names = adopt_library(one, other)
    inputs = given(first=first_title, second=names[second_title], scope=scope, as_identical=as_identical)
    return Result(CATALOGUE, project, "compare", inputs)


def _titled(system: System, place: str) -> tuple[Project, str]:
    """Its own project and diagram. A system without a name is called after its argument."""
    project, title = expect(system, System, "a part or a system", place)._drawn
    project = only_diagram(project, title)
    if system._recipe.name:
        return project, title
    name = fresh_name(place.capitalize(), project.diagrams)
    return rename_diagram(project, title, name, CATALOGUE), name
