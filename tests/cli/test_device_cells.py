"""What a device shares among samples, and what it takes as data, must leave the CPU's bits alone."""

import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
from test_conformance import as_preset
from tool import PROGRAM, render, run, save, with_fault

PEBBLE = "id - length(q) * (1 + sin(9 * id + z))"
ON_THE_GRID = [
    "gradient(fbm(p * 5, octaves=6)) + noise(0.3 - p.yx * 31) + value_noise(p.zxy * vec3(1, 7, -13))",
    f"scatter(p.xy * 6, q, id, {PEBBLE}, count=2, radius=0.7)",
    f"scatter(p.zyx * vec3(3, -5, 400), q, id, {PEBBLE} + x * y, combine=sum)",
    "scatter(vec2(5 * y, sin(9 * x)), q, id, vec4(id, q, 0.5), combine=over, count=3, radius=1.2)",
]


def maps_of(preset, *options, **how):
    run("render", preset, *options, "-o", "{map}.npy", **how)
    return [path.read_bytes() for path in sorted(Path().glob("*.npy"))]


@pytest.mark.long
@pytest.mark.parametrize(
    "options",
    [
        "--size 67x41 --origin -0.4,-0.2,0.3",
        "--size 4500x3 --origin 7,7,7 --flip-y",
        "--size 40x9x3 --samples 2 --origin 3000,-70000,5.5",
    ],
)
def test_lattice_points_and_items_are_made_once(options):
    job = [as_preset(ON_THE_GRID), *options.split()]
    assert maps_of(*job, "--device", "opencl") == maps_of(*job)


def test_a_piece_shrinks_until_its_cells_fit():
    job = ["-e", "noise(p.xy * 160)", "--size", 200]
    np.testing.assert_array_equal(render(*job, "--device", "opencl", env=with_fault("small")), render(*job))


@pytest.mark.long
def test_seeds_times_sizes_and_parameters_share_one_program(tmp_path):
    value = f"gain * fbm(p * scale + t) + random(floor(p * 3)) + scatter(p.xy * scale + x * y, q, id, {PEBBLE} * gain)"
    warped = "noise(p + x * y) + noise(p + x * y, seed=1) + noise(p + x * y, seed=2) + worley(p + x * y)"
    preset = save(
        "a.json", {"params": {"gain": 0.3, "scale": 3}, "maps": {"value": f"{value} + {ON_THE_GRID[1]} + {warped}"}}
    )
    env = dict(os.environ, XDG_CACHE_HOME=str(tmp_path / "cache"))
    results = set()
    for options in ("--seed 0", "--seed 1", "--seed 99 --time 0.4", "--set gain=0.7 --set scale=4.5", "--size 700"):
        job = [preset, "--size", 640, *options.split()]
        found = render(*job, "--device", "opencl", env=env)
        np.testing.assert_array_equal(found, render(*job))
        results.add(found.tobytes())
    assert len(results) == 5 and len(list(Path("cache/noisebake").glob("*.bin"))) == 1


@pytest.mark.long
def test_oclgrind_finds_no_bad_access_or_race_among_the_cells():
    # Oclgrind itself is not safe on several host threads.
    job = [
        "render",
        as_preset(ON_THE_GRID),
        "--size",
        "7x3x2",
        "--threads",
        "1",
        "--device",
        "opencl",
        "-v",
        "-o",
        "{map}.npy",
    ]
    checks = ["oclgrind", "--data-races", "--check-api", "--log", "log.txt"]
    done = subprocess.run([*checks, PROGRAM, *job], check=True, capture_output=True, text=True)
    assert "Oclgrind" in done.stderr and Path("log.txt").read_text() == ""
