"""Runs noisebake as a user would, and reads what it writes with other people's readers."""

import hashlib
import io
import json
import os
import subprocess
from pathlib import Path

import numpy as np
import OpenImageIO as oiio

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("NOISEBAKE_BUILD", ROOT / "build")).resolve()
PROGRAM = str(BUILD / "noisebake")
WRITES_VDB = "NOISEBAKE_VDB_MODULE:BOOL=ON" in "".join(path.read_text() for path in BUILD.glob("CMakeCache.txt"))


def run(*arguments, code=0, **how):
    done = subprocess.run([PROGRAM, *map(str, arguments)], capture_output=True, timeout=600, check=False, **how)
    done.stderr = done.stderr.decode()
    assert done.returncode == code, done.stderr
    return done


def refused(*arguments, code=2, **how):
    """The message of a run that must fail and leave the folder as it was."""
    before = listing()
    message = run(*arguments, code=code, **how).stderr
    assert listing() == before
    return message


def with_fault(name):
    """An environment in which the OpenCL device has those faults of tools/faulty_opencl.cpp."""
    return dict(os.environ, LD_PRELOAD=str(BUILD / "libfaulty_opencl.so"), OPENCL_FAULT=name)


def listing():
    return {str(path): hashlib.sha1(path.read_bytes()).hexdigest() for path in Path().rglob("*") if path.is_file()}


def report(*arguments, **how):
    return json.loads(run(*arguments, "--json", **how).stdout)


def render(*arguments, **how):
    return np.load(io.BytesIO(run("render", *arguments, "--format", "npy", "-o", "-", **how).stdout))


def field(expression, size=64, *options):
    return render("-e", expression, "--size", size, *options)


def values_at(expression, points, *options):
    places = [word for point in points for word in ("--at", ",".join(map(repr, map(float, point))))]
    return np.loadtxt(io.BytesIO(run("eval", "-e", expression, *places, *options).stdout), ndmin=1)


def save(name, content):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(json.dumps(content, indent=2))
    return name


def read(path, page=0, level=0):
    """The samples in the file's own type, as (rows, columns, channels), and the file's description."""
    config = oiio.ImageSpec()
    config.attribute("oiio:UnassociatedAlpha", 1)
    source = oiio.ImageInput.open(str(path), config)
    assert source, oiio.geterror()
    assert source.seek_subimage(page, level)
    spec = oiio.ImageSpec(source.spec())
    samples = source.read_image(page, level, 0, spec.nchannels, spec.format)
    source.close()
    assert samples is not None
    return samples, spec


def write_image(path, samples):
    Path(path).parent.mkdir(exist_ok=True)
    spec = oiio.ImageSpec(
        samples.shape[1], samples.shape[0], samples.shape[2], "uint8" if samples.dtype == np.uint8 else "float"
    )
    spec.attribute("oiio:UnassociatedAlpha", 1)
    sink = oiio.ImageOutput.create(path)
    assert sink.open(path, spec) and sink.write_image(np.ascontiguousarray(samples)) and sink.close()
    return path


def grid(size, origin=(0, 0, 0), extent=1):
    """The points of a render with square samples, as (..., 3) in NumPy's order of axes."""
    axes = [origin[k] + (np.arange(count) + 0.5) * extent / size[0] for k, count in enumerate(size)]
    points = np.stack(np.meshgrid(*axes[::-1], indexing="ij")[::-1], axis=-1)
    return points if len(size) == 3 else np.dstack([points, np.full(points.shape[:2], origin[2])])


def correlation(a, b):
    return np.corrcoef(a.ravel(), b.ravel())[0, 1]


FUNCTIONS = {function["name"]: function for function in report("functions")}
NOISES = {name: function for name, function in FUNCTIONS.items() if function["group"] == "noise"}
FRACTALS = ["fbm", "turbulence", "ridged", "billow"]
PRESETS = {preset["name"]: preset for preset in report("list")}
MATERIALS = [
    name for name, preset in PRESETS.items() if {"color", "height", "normal", "roughness"} <= set(preset["maps"])
]
# The first release's materials use no filter. The later ones are flat, and each has an occlusion map.
SOLIDS = [name for name in MATERIALS if (ROOT / "tests/data/release-1.0.0" / f"{name}.json").exists()]
INSTRUCTION_SETS = report("devices")[0]["isa"]

POINTS = {1: "x + 0.61 * y", 2: "p.xy", 3: "p", 4: "vec4(p, 0.37)"}
FORMS = [
    (name, dims) for name, noise in NOISES.items() for dims in range(noise["dimensions"][0], noise["dimensions"][1] + 1)
]


def variants(name):
    """The options of a noise: none, and then each word that is not a default and leaves the result a float."""
    words = [(key, word) for key, option in NOISES[name]["options"].items() for word in option["words"][1:]]
    return [""] + [f", {key}={word}" for key, word in words if word not in ("center", "local")]


def call(name, dims, scale, options=""):
    return f"{name}(({POINTS[dims]}) * {scale}{options})"


def usual_dims(name):
    return min(2 if name == "blue_noise" else 3, NOISES[name]["dimensions"][1])


def every_call():
    """One call of each function of a point in the table that gives a float, safe for p in the unit cube."""
    special = {
        "sum": "sum(k, 3, x * k) + sum(k, 200, fbm(p * 2 + k, octaves=6) * 0.01)",
        "least": "least(k, 200, 0.5 * sin(x * y + k * 0.001) + 0.1 * noise(p + k * 0.001))",
        "greatest": "greatest(k, 3, vec2(x * y + k, x * k)).y",
        "iterate": "iterate(v, x * y, 100, v + 0.01 * noise(v, z))",
        "scatter": "scatter(p * 3, q, id, (1 - dot(q, q)) ^ 3 * id, combine=sum)",
        "at": "at(noise(p * 3), p.zxy + 0.1 * noise(p * 2))",
        "acosh": "acosh(1.5 + x)",
        "clamp": "clamp(x, 0.2, 0.7)",
        "cross": "cross(p, vec3(1, 2, 3)).x",
        "bump": "bump(p, noise(p * 3)).x",
        "curl": "curl(vec3(noise(p * 3), y * z, x * x)).z",
        "gradient": "gradient(noise(p * 3)).y",
        "normal": "normal(noise(p * 3)).x",
        "rotate": "rotate(p, x, vec3(1, 2, 3)).x",
        "luminance": "luminance(p)",
        "warp": "warp(p * 3, 0.5).x",
        "checker": "checker(p * 5)",
        "random": "random(floor(p * 5))",
        "circle": "circle(p - 0.4, 0.3 * y)",
        "box": "box(p - 0.4, vec3(0.3, 0.2, x), round=0.1 * y)",
        "segment": "segment(p, vec3(0.2, z, 0.1), 0.8)",
        "polygon": "polygon(p.xy - 0.47, 5, 0.2 + 0.3 * z)",
        "star": "star(p.xy - 0.47, 5, 0.45, 0.1 + 0.3 * z)",
        "fwidth": "fwidth(noise(p * 3))",
        "fill": "fill(length(p) - 0.7)",
        "overlay": "overlay(srgb(x, y, z), x * y).g",
        "screen": "screen(srgb(x, y, z), srgb(y, z, x, x)).g",
        "soft_light": "soft_light(x, y)",
        "adjust": "adjust(srgb(x, y, z), hue=0.3 * x, saturation=0.8).g",
        "remap": "remap(x, -1, 2 + y, 5, z)",
        "smoothstep": "smoothstep(-y, 1 + y, x)",
        "smootherstep": "smootherstep(-y, 1 + y, x)",
        "terrace": "terrace(x + y, 3, 0.5)",
    }
    calls = {}
    for name, function in FUNCTIONS.items():
        scalars = ", ".join(["0.1 + 0.4 * x + 0.4 * y", "0.2 + 0.7 * y", "0.9 - 0.5 * x"][: function["arguments"][0]])
        if name in special:
            calls[name] = special[name]
        elif name in NOISES:
            calls[name] = call(name, usual_dims(name), 5)
        elif function["group"] == "cells":
            calls[name] = f"{name}(p * 3.1)"
        elif function["group"] == "colour":
            calls[name] = f"{name}(x, y, 0.7).g"
        elif function["group"] in ("fractals", "patterns") and name != "stripes":
            calls[name] = f"{name}(p * 2, octaves=3)"
        elif name not in ("image", "map") and function["group"] != "filters":
            calls[name] = f"{name}({scalars}).x"
    return calls
