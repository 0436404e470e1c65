"""Every legal model gets an answer, and a simulated one is as good as its interval says."""

import math
import random
import subprocess
import sys
import warnings

import numpy as np
import pytest
from operated import in_disguise, operated_plant
from plants import delayed, random_plant
from samples import STATION, diagram, exponential, plan, project, standby, study, weibull

from standfast.main import CATALOGUE
from standfast.reliability import load
from standfast.reliability.base.errors import NeedsSimulation, StandfastError
from standfast.reliability.base.periods import LONG_RUN, At, FromNew
from standfast.reliability.base.progress import Cancelled
from standfast.reliability.project import features
from standfast.reliability.rbd.evaluation import samples, sampling
from standfast.reliability.rbd.evaluation.answers import Method
from standfast.reliability.rbd.evaluation.availability import Availability
from standfast.reliability.rbd.evaluation.evaluate import evaluate, first_answer, sharpening
from standfast.reliability.rbd.evaluation.model import Model
from standfast.reliability.rbd.evaluation.output import Production
from standfast.reliability.rbd.evaluation.sampling import Effort
from standfast.reliability.rbd.overview import overview

ASKING = "system downtime importance production safety sweep life_cycle_cost spares allocation"
WORN = weibull(2, 1000, 100)
SPARED = project(
    diagram("in>A>B>out", A=standby({"p": 2}), B={"units": {"q": 2}}), {"p": WORN, "q": exponential(900, 30)}
)


class SimulatedAnyway(Availability):
    def composed(self, model, source):
        raise NeedsSimulation("it is asked for")


@pytest.fixture
def few_histories(monkeypatch):
    monkeypatch.setattr(sampling, "STAGES", [sampling.Stage(100, 0)] * len(sampling.STAGES))
    monkeypatch.setattr(samples, "_FIRST_EVENTS", 3000)
    yield
    samples.forget_samples()


@pytest.mark.parametrize("seed", range(8))
def test_no_study_refuses_a_random_legal_plant(seed, few_histories):
    drawn = operated_plant(random.Random(seed)).but(plant_life=3000 if seed % 2 else None)
    seen = overview(drawn, "main")
    assert (seen.problems, 0 < seen.figures["availability"].value <= 1) == ([], True)
    for kind in ASKING.split():
        inputs = CATALOGUE[kind].defaults(drawn, "main")
        if kind == "allocation":
            inputs["choices"] = {"A": inputs["choices"]["A"] | {"max": drawn.diagrams["main"].blocks["A"].size + 1}}
        inputs |= {"points": 2, "factor": None} if kind == "sweep" else {}
        assert plan(kind, drawn, **inputs).to_json()["tables"], kind


@pytest.mark.parametrize("kind", [*ASKING.split(), "cut_sets"])
def test_a_feature_of_operations_sends_every_study_to_the_simulator(kind, few_histories, monkeypatch):
    """A delay stands for one that no exact method knows."""
    monkeypatch.setattr(features, "OPERATIONS", frozenset({features.DELAY}))
    part = delayed(exponential(900, 50, cost=1), 50) | {"lead_time": 10}
    drawn = project(diagram("in>A>B>out", A={"units": {"p": 2}}), {"p": part})
    inputs = CATALOGUE[kind].defaults(drawn, "main") | ({"points": 2} if kind == "sweep" else {})
    assert "simulat" in plan(kind, drawn, **inputs).basis.lower()
    seen = overview(drawn, "main")
    assert all(text.startswith("≈") for text in [seen.figures["availability"].text, *seen.blocks.values()])


def test_95_in_100_intervals_hold_the_exact_figure():
    """Of 300, fewer than 273 or more than 296 would happen less than once in 300 times."""
    held = []
    for seed in range(100):
        drawn = random_plant(random.Random(seed))
        lasting = LONG_RUN if all(part.repair for part in drawn.parts.values()) else FromNew(2000)
        for period in (lasting, FromNew(400), At(150)):
            model = Model(drawn, "main")
            exact = evaluate(model, Availability(period))
            simulated = first_answer(model, SimulatedAnyway(period), Effort(precision=1, seed=seed))
            low, high = simulated.headline.interval
            held.append(exact.method is Method.EXACT and low <= exact.found.down <= high)
    assert 273 <= sum(held) <= 296


@pytest.mark.parametrize("seed", range(12))
def test_simulated_pieces_give_the_exact_plant(seed):
    drawn = random_plant(random.Random(seed), delays=False)
    for question in (Availability(LONG_RUN), Availability(FromNew(400)), Production(1, LONG_RUN)):
        exact = evaluate(Model(drawn, "main"), question).headline.value
        found = evaluate(Model(in_disguise(drawn), "main"), question, Effort(precision=0.03)).headline
        assert found.value == pytest.approx(exact, rel=2 * found.error + 1e-4)


def test_the_methods_are_tried_in_their_order():
    exact = SPARED.but(parts=SPARED.parts | {"p": exponential(900, 100)})
    tested = SPARED.but(parts=SPARED.parts | {"p": WORN | {"test": {"interval": 100}}})
    methods = [first_answer(Model(one, "main"), Availability(LONG_RUN)).method for one in (exact, SPARED, tested)]
    assert methods == [Method.EXACT, Method.PIECES, Method.SIMULATED]


def test_an_answer_sharpens_to_one_percent_and_is_the_same_on_any_number_of_cores(monkeypatch):
    found = []
    for cores in (1, 3):
        samples.forget_samples()
        monkeypatch.setattr("standfast.reliability.rbd.simulation.runs.cores", lambda cores=cores: cores)
        found.append(
            [one.headline for one in sharpening(Model(SPARED, "main"), Availability(LONG_RUN), Effort(seconds=99))]
        )
    assert found[0] == found[1]
    assert found[0][-1].error <= 0.01 < found[0][0].error


def test_an_edit_to_another_block_does_not_simulate_a_piece_again(monkeypatch):
    before = evaluate(Model(SPARED, "main"), Availability(LONG_RUN)).found.down
    monkeypatch.setattr(samples, "run", lambda *_: pytest.fail("it was simulated again"))
    edited = SPARED.but(parts=SPARED.parts | {"q": exponential(450, 30)})
    after = evaluate(Model(edited, "main"), Availability(LONG_RUN)).found.down
    assert (1 - after) / (1 - before) == pytest.approx((1 - (30 / 480) ** 2) / (1 - (30 / 930) ** 2))


def test_rare_failures_are_forced_and_never_reported_as_none():
    """Three units fail once in 10¹⁰ cycles."""
    drawn = project(diagram("in>A>out", A=standby({"p": 3})), {"p": exponential(1e5, 1)})
    answer = evaluate(Model(in_disguise(drawn), "main"), Availability(LONG_RUN), Effort(precision=0.05))
    assert answer.sampling.forces
    assert answer.found.down == pytest.approx(1e-15 / 6, rel=0.1)


def test_where_nothing_can_be_seen_a_bound_is_given():
    never = {
        "life": {"model": "weibull", "shape": 2, "scale": 100, "location": 50},
        "repair": {"model": "constant", "value": 1},
    }
    drawn = project(diagram("in>A>out", A=standby({"p": 2})), {"p": never})
    figure = evaluate(Model(drawn, "main"), Availability(LONG_RUN), Effort(seconds=0.05)).headline
    assert (figure.is_bound, figure.interval) == (True, (0, figure.value))
    assert 0 < figure.value < 1e-5


@pytest.mark.parametrize("kind", ["system", "downtime", "simulation"])
def test_events_that_come_too_fast_are_refused_with_the_part(kind):
    parts = SPARED.parts | {"p": weibull(2, 3e-10, 1e-10)}
    inputs = {"horizon": 219_000} if kind == "simulation" else {}
    with pytest.raises(StandfastError, match='"p" fails or is renewed too often'):
        study(SPARED.but(parts=parts, plant_life=219_000), kind, **inputs)


def test_cancel_stops_a_history_that_is_under_way(monkeypatch):
    from standfast.reliability.rbd.simulation import runs

    events, batch = [], runs._batch

    def counted(loop, asked, numbers, effort):
        try:
            return batch(loop, asked, numbers, effort)
        finally:
            events.append(int(effort["events"][0]))

    def cancel(fraction, step):
        if step == runs.STEP:
            raise Cancelled

    monkeypatch.setattr(runs, "_batch", counted)
    entry = {"kind": "simulation", "diagram": "main", "horizon": 5e8, "runs": 100}
    with pytest.raises(Cancelled):
        CATALOGUE.run(SPARED.but(studies={"s": entry}), "s", cancel)
    assert max(events) < 3e6  # that of one history


def test_a_bare_number_that_is_simulated_comes_with_a_warning():
    system = load(in_disguise(project(diagram("in>A>out", A=standby({"p": 2})), {"p": exponential(900, 100)})))
    with pytest.warns(UserWarning, match=r"simulated\. With 95% confidence, the unavailability is within ±") as caught:
        found = system.unavailability(), *system.unavailability([0, 1000])
    load_ = 1 / 9
    exact = load_**2 / 2 / (1 + load_ + load_**2 / 2)
    assert found == pytest.approx((exact, 0, exact), rel=0.03)
    assert {one.filename for one in caught} == {__file__}
    with warnings.catch_warnings(action="error"):
        assert system.reliability(900) == pytest.approx(2 / math.e, rel=1e-5)


def test_exact_answers_do_not_import_the_compiler():
    run = f"from standfast.main import main; main(['run', {str(STATION)!r}])"
    code = f"import sys; {run}; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-P", "-c", code], capture_output=True, check=False).returncode == 0


def test_what_is_kept_does_not_grow_with_the_histories():
    def size(effort):
        samples.forget_samples()
        ((sample, number),) = evaluate(
            Model(SPARED, "main"), Availability(FromNew(9000)), effort
        ).sampling._rounds.items()
        whole = sample.rounds[number].whole
        return whole.histories, sum(np.size(part) for part in vars(whole).values())

    (few, small), (many, large) = size(Effort(precision=1)), size(Effort(precision=0.01))
    assert (many > 5 * few, large) == (True, small)
