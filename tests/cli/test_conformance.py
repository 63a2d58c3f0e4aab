"""The same bytes from every back end. One enrols with a line in BACK_ENDS."""

import os
import random
from pathlib import Path

import numpy as np
import pytest
import reference
from tool import (
    FORMS,
    INSTRUCTION_SETS,
    NOISES,
    PRESETS,
    ROOT,
    call,
    every_call,
    grid,
    render,
    run,
    save,
    usual_dims,
    variants,
    with_fault,
    write_image,
)

BACK_ENDS = [
    ["--threads", 1],
    ["--threads", 5],
    *(["--isa", name] for name in INSTRUCTION_SETS[1:]),
    ["--device", "opencl"],
]
FEW_PRESETS = (ROOT / "tests/data/few_presets.txt").read_text().split()


def assert_same_everywhere(*job, pattern="{map}.npy", with_opencl=True):
    def files(folder, options):
        run("render", *job, *options, "-o", f"{folder}/{pattern}")
        return {path.name: path.read_bytes() for path in Path(folder).iterdir()}

    expected = files("usual", [])
    for number, options in enumerate(each for each in BACK_ENDS if with_opencl or "opencl" not in each):
        found = files(str(number), options)
        assert [name for name in expected if found[name] != expected[name]] == [], options


def as_preset(expressions, **keys):
    return save("all.json", {"maps": {f"m{k}": expression for k, expression in enumerate(expressions)}, **keys})


@pytest.mark.always_opencl
@pytest.mark.parametrize("part", range(3))
def test_every_function(part):
    assert_same_everywhere(as_preset(list(every_call().values())[part::3]), "--size", "45x37", "--origin", "0,0,0.3")


@pytest.mark.parametrize("name", NOISES)
def test_every_form_of_a_noise(name):
    forms = [call(name, dims, 7) for other, dims in FORMS if other == name] + [
        call(name, usual_dims(name), 7, options) for options in variants(name)[1:]
    ]
    usual = call(name, usual_dims(name), 7)
    warped = usual.replace("* 7", "* 7 + noise(p * 3)")
    assert_same_everywhere(
        as_preset([*forms, warped, f"gradient({usual} + {warped})"]), "--size", "70x66", "--origin", "-0.5,-0.5,0.3"
    )


@pytest.mark.parametrize(
    "options", ["--origin -0.4,-0.2,0.3", "--origin 3000,-70000,5.5", "--tile xy", "--rotate 10,20,30 --tile xy"]
)
def test_cells_shared_off_the_grid(options):
    """The portable target and OpenCL hash for each sample. The octaves run from a cell a block to one a sample."""
    pushed = "p + 0.3 * vec3(noise(p * 2), noise(p * 2, seed=1), 0)"
    maps = [
        f"fbm(({pushed}) * 2, octaves=8)",
        f"fbm(({pushed}).xy * -3, octaves=5, hash=table)",
        f"osl_noise(x * 9, ({pushed}).y * 4, z)",
        f"noise(({pushed}).x * 2, y * -30)",
        "fbm(p * 2, octaves=7, basis=simplex)",
        "gradient(simplex(p.xy * -5))",
        f"gradient(noise(({pushed}) * 3))",
        "noise(p * 4 + 1000 * step(0.5, noise(p * 3)))",
    ]
    assert_same_everywhere(as_preset(maps), "--size", "300x140", *options.split())


def test_a_coordinate_that_is_no_number_spoils_only_its_own_samples():
    job = ["-e", "x + y > 0.6 ? noise(p * 3 + sqrt(x + y - 0.5)) + simplex(p / max(x + y - 0.5, 0)) : 0"]
    assert_same_everywhere(*job, "--size", "300x140")


@pytest.mark.parametrize(
    "name", FEW_PRESETS + [pytest.param(name, marks=pytest.mark.long) for name in PRESETS if name not in FEW_PRESETS]
)
def test_every_preset(name):
    """The driver takes seconds to compile each, so most run on OpenCL only on request."""
    job = [name, "--size", 10 if len(PRESETS[name]["size"]) == 3 else 70, "--dtype", "f32"]
    assert_same_everywhere(*job, with_opencl=name in FEW_PRESETS or "NOISEBAKE_ALL_SHADERS" in os.environ)


@pytest.mark.always_opencl
@pytest.mark.parametrize(
    "options",
    [
        "--size 67x45x3 --tile xyz --samples 2 --dtype f16",
        "--size 300x270 --dtype u8 --dither --flip-y --range auto",
        "--size 24 --domain equirect --dtype u16",
        "--size 9 --domain cubemap --atlas 6x1",
        "--positions in.exr --padding 1",
        "--size 20 --frames 3 --loop --atlas 3x1 --rotate 10,20,30",
        "--size 24 --view ball --displace",
        "--size 140x3 --extent 40,1 --origin 1e7,0",
    ],
)
def test_every_mode(options):
    pixels = np.random.default_rng(1).random((9, 11, 4), np.float32)
    write_image("in.exr", pixels * (pixels[..., 3:] > 0.5))
    maps = {
        "height": "0.1 * fbm(p * 4, t * 2, octaves=2)",
        "normal": "normal(0.1 * noise(p * 3))",
        "color": "#fa8 * image(i, uv).rgb",
    }
    assert_same_everywhere(save("a.json", {"images": {"i": "in.exr"}, "maps": maps}), *options.split())


@pytest.mark.parametrize("extension", ["png", "exr", "tif", "nrrd"])
def test_whole_files(extension):
    assert_same_everywhere(
        "-e",
        "fbm(p * 4, octaves=3)",
        "--size",
        "600x500",
        *["--compression", "gzip"] * (extension == "nrrd"),
        pattern=f"a.{extension}",
    )


@pytest.mark.parametrize(
    "source", [["marble"], ["planks"], ["-e", "worley(p * 9) + fbm(-p * 70, octaves=3)", "--samples", 2]]
)
def test_a_region_is_a_part_of_the_whole(source):
    whole = render(*source, "--size", "300x200x3")
    np.testing.assert_array_equal(
        render(*source, "--size", "300x200x3", "--region", "131,67,1,150,99,2"), whole[1:, 67:166, 131:281]
    )
    np.testing.assert_array_equal(render(*source, "--size", "300x200x3", "--flip-y"), whole[:, ::-1])


@pytest.mark.long
def test_a_map_is_the_same_alone_as_beside_others():
    run("render", "leather", "--size", 300, "--dtype", "f32", "-o", "{map}.npy")
    for name in PRESETS["leather"]["maps"]:
        np.testing.assert_array_equal(
            render("leather", "--size", 300, "--dtype", "f32", "--map", name), np.load(f"{name}.npy")
        )


def square(q):
    outside = abs(q) - 0.5
    return (np.linalg.norm(np.maximum(outside, 0), axis=-1) + np.minimum(outside.max(axis=-1), 0))[..., None]


def random_term(draw, points, width, depth):
    """A well-typed expression of that many components, and its value worked out plainly in double precision."""
    if depth == 0:
        number, axes = round(draw.uniform(-3, 3), 2), [draw.randrange(3) for _ in range(width)]
        if draw.random() < 0.25:
            number = draw.choice([0, 1, -1, number])
            return f"{'float' if width == 1 else f'vec{width}'}({number})", np.full(
                (*points.shape[:-1], width), float(number)
            )
        return f"(p.{''.join('xyz'[k] for k in axes)} * {number})", points[..., axes] * number
    (a, u), (b, v) = (
        random_term(draw, points, size, draw.randrange(depth)) for size in (width, draw.choice([1, width]))
    )
    c, w = random_term(draw, points, 3, depth - 1)
    return draw.choice(
        [
            (f"({a} + {b})", u + v),
            (f"({a} - {b})", u - v),
            (f"({a} * tanh({b}))", u * np.tanh(v)),
            (f"({a} / (1 + {b} ^ 2))", u / (1 + v**2)),
            (f"min({a}, {b})", np.minimum(u, v)),
            (f"abs(-{a})", abs(u)),
            (f"mix({a}, {b}, cos({c}.y))", u + (v - u) * np.cos(w[..., 1:2])),
            (f"(noise({c}) * 0.7 + {a})", reference.noise(w)[..., None] * 0.7 + u),
            (f"({a} * osl_noise({c}.zx))", u * reference.osl_noise(w[..., [2, 0]])[..., None]),
            (
                f"({a} - noise(p.yxz * vec3(3, -5, 2)))",
                u - reference.noise(points[..., [1, 0, 2]] * [3, -5, 2])[..., None],
            ),
            (f"({c}.x > 0.123 ? {a} : {b})", np.where(w[..., :1] > 0.123, u, v)),
            (f"({a} + length({c}))", u + np.linalg.norm(w, axis=-1)[..., None]),
            (f"(d = {a}; d * cos(d) + {b})", u * np.cos(u) + v),
            (f"at(p.yzx + noise(p), {c}).x * {a}", (w[..., 1:2] + reference.noise(w)[..., None]) * u),
            (f"sum(k, 3, {a} * sin({b} + k))", sum(u * np.sin(v + k) for k in range(3))),
            (
                f"(w = {c}; least(k, 700, abs(w.x - k / 99) + 1) * {a})",
                (abs(w[..., :1] - np.arange(700) / 99).min(-1)[..., None] + 1) * u,
            ),
            (f"(b = {b}; iterate(v, {a}, 999, v * 0.5 + b * tanh(1 + 0 * v)))", u * 0 + 2 * v * np.tanh(1)),
            (
                f"scatter({c}.xy, q, id, vec2(length(q), length(q)), jitter=0, combine=least).y * {a}",
                np.linalg.norm(w[..., :2] % 1 - 0.5, axis=-1)[..., None] * u,
            ),
            (
                f"(circle({c}, 1) + box({c}.xy, 0.5) * {a})",
                np.linalg.norm(w, axis=-1)[..., None] - 1 + square(w[..., :2]) * u,
            ),
        ]
    )


@pytest.mark.always_opencl
@pytest.mark.parametrize("seed", range(3))
def test_random_expressions(seed):
    draw = random.Random(seed)
    terms = [random_term(draw, grid((37, 21, 2), (-0.3, -0.2, 0.1)), draw.randint(1, 4), 4) for _ in range(25)]
    assert_same_everywhere(as_preset([text for text, _ in terms]), "--size", "37x21x2", "--origin", "-0.3,-0.2,0.1")
    for k, (text, values) in enumerate(terms):
        np.testing.assert_allclose(np.load(f"usual/m{k}.npy").reshape(values.shape), values, atol=1e-4, err_msg=text)


def test_faults_are_counted_alike():
    for options in BACK_ENDS:
        assert (
            "first at sample (48, 17)"
            in run(
                "render",
                "-e",
                "sqrt(64.5 - index.x - index.y * (index.x < 49))",
                "--size",
                "49x200",
                "-o",
                "a.png",
                *options,
                code=2,
            ).stderr
        )
        assert (
            "25% of the samples"
            in run("render", "-e", "(x > 0.5) * (y > 0.5) * 2", "--size", 300, "-o", "a.png", *options).stderr
        )


def test_auto_keeps_a_small_job_from_a_gpu():
    assert "rendered on cpu" in run("render", "noise", "--device", "auto", "--verbose", env=with_fault("gpu")).stderr
