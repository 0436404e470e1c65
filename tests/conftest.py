import os
from pathlib import Path

os.environ["QT_QPA_PLATFORM"] = os.environ.get("STANDFAST_TEST_PLATFORM", "offscreen")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the cores go to pytest's workers
os.environ.setdefault("STANDFAST_CACHE", str(Path(__file__).parents[1] / ".pytest_cache" / "compiled"))

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _private_home(tmp_path_factory):
    """Nothing that a test does, in this process or another, touches the user's settings."""
    home = str(tmp_path_factory.mktemp("home"))
    os.environ.update(STANDFAST_HOME=home, XDG_CONFIG_HOME=home, XDG_DATA_HOME=home)


@pytest.fixture
def to_two_percent(monkeypatch):
    """What must be simulated stops at ± 2%, or after two million events."""
    from standfast.reliability.rbd.evaluation import sampling

    monkeypatch.setattr(sampling, "STAGES", [sampling.Stage(2, 2e6)] * len(sampling.STAGES))
