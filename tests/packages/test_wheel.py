"""The wheel, in a fresh virtual environment outside the checkout."""

import os
import platform
import subprocess
import sys

import numpy as np
import pytest
from tool import read, run

MARBLE = ["render", "marble", "--size", "200x120", "--seed", "7"]


@pytest.fixture(scope="module")
def installed(wheel, tmp_path_factory):
    """The environment's variables, with nothing on the path but its own programs."""
    folder = tmp_path_factory.mktemp("fresh environment")
    subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    variables = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    subprocess.run([folder / "bin/python", "-m", "pip", "install", "--quiet", wheel], check=True, env=variables)
    return {"PATH": str(folder / "bin")}


def test_auditwheel_confirms_the_tag(wheel):
    tag = f"manylinux_2_17_{platform.machine()}"
    shown = subprocess.run([sys.executable, "-m", "auditwheel", "show", wheel], check=True, stdout=subprocess.PIPE)
    assert f'is consistent with the following platform tag: "{tag}"' in " ".join(shown.stdout.decode().split())
    assert wheel.name.endswith(f"-py3-none-{tag}.whl")


@pytest.mark.parametrize("kind", ["png", "exr"])
def test_its_command_renders_marble(installed, kind):
    subprocess.run(["noisebake", *MARBLE, "-o", f"packed.{kind}"], check=True, env=installed)
    run(*MARBLE, "-o", f"usual.{kind}")
    assert np.array_equal(read(f"packed.{kind}")[0], read(f"usual.{kind}")[0])


@pytest.mark.parametrize(
    "call, arguments",
    [
        ("'marble', size=(200, 120), seed=7", MARBLE),
        ("expr='fbm(p * 4)', size=(16, 12, 8)", ["render", "-e", "fbm(p * 4)", "--size", "16x12x8"]),
    ],
)
def test_its_arrays_equal_the_npy_files(installed, call, arguments):
    script = f"import noisebake, numpy; numpy.save('packed.npy', noisebake.render({call}))"
    subprocess.run(["python", "-c", script], check=True, env=installed)
    run(*arguments, "-o", "usual.npy")
    packed, usual = np.load("packed.npy"), np.load("usual.npy")
    assert packed.dtype == usual.dtype and np.array_equal(packed, usual)
