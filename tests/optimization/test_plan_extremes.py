"""Whatever the inputs, a plan answers or refuses: it never fails, warns, or prints what JSON cannot hold."""

import json
import random

import pytest
from samples import plan, project

from standfast.main import CATALOGUE
from standfast.reliability.errors import StandfastError

PLANS = [study for study in CATALOGUE if study.group == "Plan a test"]
NUMBERS = [None, 0, 1e-9, 0.001, 0.5, 0.97, 0.999999, 1, 7, 1e5, 1e30]


def random_value(field, rng):
    match field.kind:
        case "number":
            return rng.choice(NUMBERS)
        case "whole":
            return rng.choice([None, 0, 1, 2, 3, 20, 200])
        case "numbers":
            return [rng.choice(NUMBERS[1:]) for _ in range(rng.randint(0, 3))]
        case "record":
            return {inner.key: rng.choice(NUMBERS[1:]) for inner in field.fields}
        case "law":
            model, shape, scale = (
                rng.choice(list(field.options)),
                rng.choice([0.05, 0.7, 3, 200]),
                rng.choice([1e-9, 5, 1e9]),
            )
            special = {"exponential": {"mean": scale}, "lognormal": {"mu": 2, "sigma": min(shape, 9)}}
            return {"model": model, **special.get(model, {"shape": shape, "scale": scale})}
    return rng.choice([*field.options, None])


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("study", PLANS, ids=lambda study: study.kind)
def test_extreme_inputs_get_an_answer_or_a_refusal(study, seed):
    rng, inputs = random.Random(seed), study.defaults(project(""), "main")
    inputs |= {"runs": 200} if study.kind == "removal_plan" else {}
    for field in rng.choices(study.fields, k=6):
        changed = {
            key: value for key, value in {**inputs, field.key: random_value(field, rng)}.items() if value is not None
        }
        try:
            study.inputs.checked(changed)
        except StandfastError:
            continue
        inputs = changed
    try:
        result = plan(study.kind, **inputs)
    except StandfastError as refusal:
        result = refusal
    if isinstance(result, StandfastError):
        assert result.place[2] in study.inputs.model_fields
    else:
        assert "nan" not in json.dumps(result.to_json(), allow_nan=False) + result.summary
        assert all(len(series.x) == len(series.y) for plot in result.plots() for series in plot.series)
