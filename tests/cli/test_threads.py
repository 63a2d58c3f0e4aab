"""Each place where threads share work. `./dev races` runs these under ThreadSanitizer, without the image module."""

import shutil
from pathlib import Path

import pytest
from tool import run, save

MAPS = {"height": "0.1 * fbm(p * 4, t, octaves=3)", "color": "#fa8 * worley(p * 5 + noise(p * 3))"}


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


@pytest.mark.parametrize(
    "name, options",
    [
        ("a.png", "--size 300x700 --dither"),
        ("a.png", "--size 300x700 --compression best --range auto"),
        ("a.nrrd", "--size 40x40x12 --compression gzip"),
        ("a.ktx2", "--size 64 --domain cubemap --mips"),
        ("a.dds", "--size 300x700 --mips"),
        ("a.ktx2", "--size 20x150x6 --mips"),
        ("a.npy", "--size 9000x40"),
        ("{frame}.raw", "--size 100x300 --frames 3 --loop --tile xy --tile-blend --samples 2"),
        ("a.png", "--size 20x200x6 --atlas 3x2"),
    ],
)
def test_a_render(name, options):
    save("a.json", {"maps": MAPS})
    for threads in (1, 4):
        run("render", "a.json", *options.split(), "--threads", threads, "-o", f"{threads}/{{map}}_{name}")
    assert contents("4") == contents("1")


@pytest.mark.parametrize(
    "options", ["--size 600x900 --tile xy", "--size 300x700 --frames 2 --atlas 2x1", "--size 40x40x40"]
)
def test_filters(options):
    """Threads make one another's pages."""
    expression = (
        "h = noise(p * 5, t); at(blur(h, 0.05), warp(p, 0.1, octaves=1)) + levels(h) * distance_to(h + 0.5, 0.1)"
    )
    for threads in (1, 4):
        run("render", "-e", expression, *options.split(), "--threads", threads, "-o", f"{threads}/a.npy")
    assert contents("4") == contents("1")


def test_faults_found_by_several_threads():
    job = ["render", "-e", "sqrt(0.5 - x * y)", "--size", "300x700", "-o", "a.png", "--threads"]
    assert run(*job, 4, code=2).stderr == run(*job, 1, code=2).stderr


def test_jobs_side_by_side():
    save("a.json", {"maps": MAPS})
    # Each basis adds to the caches that jobs share, while other jobs read them.
    bases = ["simplex", "value_noise", "osl_noise", "classic_noise", "modified_noise", "cell"]
    expressions = [f"fbm({point} * 4, basis={basis}, octaves=2)" for basis in bases for point in ("p", "p.xy")]
    expressions += ["wavelet(p.xy * 9)", "sin(x * y)"]
    sources = [{"preset": "a.json"}, *({"expr": expression} for expression in expressions)]
    jobs = [
        {**source, "matrix": {"seed": [1, 2, 3, 4]}, "output": f"out/{k}_{{seed}}_{{map}}.png"}
        for k, source in enumerate(sources)
    ]
    save("all.json", {"defaults": {"size": 24}, "jobs": jobs})
    run("bake", "all.json", "--threads", 4)
    expected = contents("out")
    shutil.rmtree("out")
    run("bake", "all.json", "--threads", 1)
    assert contents("out") == expected and len(expected) == 4 * (len(MAPS) + len(expressions))
