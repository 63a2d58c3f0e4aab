"""Every test runs the built program in a folder of its own."""

import collections
import importlib
import math
import zlib

import pytest
from tool import ROOT

# The tests of each of these files check many properties of the same few code paths. For a sanitizer, half will do.
REPETITIVE = """arithmetic bake cells chunks derived_maps distance engines export export_languages filters frames
    game_art image_function local_names loops masks measured noises opencl projection sampling scatter shapes
    smear_and_levels tiling use volume_view""".split()


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # Compiling for OpenCL is much of the suite's time, so all tests and runs share one cache.
    monkeypatch.setenv("XDG_CACHE_HOME", str(ROOT / "build" / "cache"))
    monkeypatch.setenv("POCL_WORK_GROUP_SPECIALIZATION", "0")
    monkeypatch.setenv("POCL_WORK_GROUP_METHOD", "loops")
    # Other tests want the cores, so a thread that waits must not spin.
    monkeypatch.setenv("OMP_WAIT_POLICY", "passive")


@pytest.fixture(autouse=True)
def with_less_opencl(request, monkeypatch):
    """Under a sanitizer the driver compiles slowly, and its kernels, which are not instrumented, show nothing new."""
    if request.config.getoption("--less-opencl") and not request.node.get_closest_marker("always_opencl"):
        conformance = importlib.import_module("test_conformance")
        monkeypatch.setattr(conformance, "BACK_ENDS", [each for each in conformance.BACK_ENDS if "opencl" not in each])


def pytest_configure(config):
    config.addinivalue_line("markers", "long: too slow for the sanitized run of .ci/run")
    config.addinivalue_line("markers", "always_opencl: compares OpenCL with the CPU even under --less-opencl")


def pytest_addoption(parser):
    parser.addoption("--thin", type=int, default=1, help="run one in this many cases, and skip repetitive tests")
    parser.addoption("--less-opencl", action="store_true", help="compare back ends on OpenCL only in marked tests")


def is_spare(item):
    """By a hash of its name, so that a new test changes the fate of no other."""
    if "same_bits" in item.originalname:  # these reach every instruction set
        return False
    return item.path.stem.removeprefix("test_") in REPETITIVE and zlib.crc32(item.originalname.encode()) % 2 == 1


def pytest_collection_modifyitems(config, items):
    if config.getoption("--thin") == 1:
        return
    seen = collections.Counter()
    kept = []
    for item in items:
        # The conformance tests reach the most pointer arithmetic, so more of them stay.
        step = min(config.getoption("--thin"), 4 if item.path.name == "test_conformance.py" else math.inf)
        if seen[item.function] % step == 0 and not is_spare(item):
            kept.append(item)
        seen[item.function] += 1
    items[:] = kept
