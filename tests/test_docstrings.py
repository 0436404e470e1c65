"""The examples in docstrings run, and give what they show."""

import doctest
import importlib

import pytest
from samples import ROOT

MODULES = sorted(
    ".".join(("standfast", *file.relative_to(ROOT).with_suffix("").parts)).removesuffix(".__init__")
    for folder in ("reliability", "optimization")
    for file in (ROOT / folder).rglob("*.py")
    if ">>> " in file.read_text(encoding="utf-8")
)


@pytest.mark.parametrize("module", MODULES)
def test_examples_give_what_they_show(module, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, tried = doctest.testmod(importlib.import_module(module))
    assert (failed, tried > 0) == (0, True)
