"""Every test runs the built program in a folder of its own."""

import collections
import math

import pytest
from tool import ROOT


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # Compiling for OpenCL is most of the suite's time. The sanitized run reuses the programs of the plain one.
    monkeypatch.setenv("XDG_CACHE_HOME", str(ROOT / "build" / "cache"))
    monkeypatch.setenv("POCL_WORK_GROUP_SPECIALIZATION", "0")
    monkeypatch.setenv("POCL_WORK_GROUP_METHOD", "loops")


def pytest_addoption(parser):
    parser.addoption("--thin", type=int, default=1, help="of each test's cases, run only one in this many")


def pytest_collection_modifyitems(config, items):
    seen = collections.Counter()
    kept = []
    for item in items:
        # The conformance tests reach the most pointer arithmetic, so more of them stay.
        step = min(config.getoption("--thin"), 4 if item.path.name == "test_conformance.py" else math.inf)
        if seen[item.function] % step == 0:
            kept.append(item)
        seen[item.function] += 1
    items[:] = kept
