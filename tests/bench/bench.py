"""The benchmark: `bench.py BUILD [SECTION...]` prints Markdown tables, all from one run."""

import json
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

BUILD = Path(sys.argv[1]).resolve()
ROOT = Path(__file__).resolve().parents[2]
PROGRAM = str(BUILD / "noisebake")
SLICE = "fbm(p * 8, octaves=8)"
WARP = "fbm(p * 8 + vec3(fbm(p * 8, octaves=2, seed=1), fbm(p * 8, octaves=2, seed=2), 0), octaves=6)"
TO_NOWHERE = ["--origin", "0,0,0.37", "--format", "raw", "--dtype", "f32", "-o", "/dev/null"]

# Each is longer than 4096x4096 or 256x256x256, at the same samples per cell, so that start-up does not count.
JOBS = [
    ("plane", "fbm(p.xy * 8, octaves=8)", (4096, 65536), 6),
    ("slice", SLICE, (4096, 65536), 9),
    ("volume", "fbm(p * 4, octaves=5)", (256, 256, 4096), 14),
    ("warp", WARP, (4096, 8192), 1.5),
    ("simplex", "fbm(p * 8, octaves=4, basis=simplex)", (4096, 8192), 1.1),
    ("worley 2D", "worley(p.xy * 32)", (4096, 65536), 5),
    ("worley 3D", "worley(p * 32)", (4096, 65536), 4),
]
HASHED_FOR_EACH_SAMPLE = [
    ("simplex at 4 samples per cell", "simplex(p * 1024)", (4096, 8192)),
    ("warped worley", "worley(p * 32 + noise(p * 8))", (4096, 4096)),
]


def output_of(*command):
    return subprocess.run(list(map(str, command)), check=True, stdout=subprocess.PIPE, text=True).stdout


def seconds(*command, runs=3, env=None):
    """The best wall time of whole runs of a process."""
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        subprocess.run(list(map(str, command)), check=True, stdout=subprocess.DEVNULL, env=env)
        times.append(time.perf_counter() - start)
    return min(times)


def render(*arguments, **how):
    return seconds(PROGRAM, "render", "--quiet", *arguments, **how)


def peak_megabytes(*command):
    output_of("/usr/bin/time", "--format=%M", "--output=peak.txt", *command)
    return int(Path("peak.txt").read_text()) / 1000


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def table(title, *heads):
    print(f"\n### {title}\n")
    row(*heads)
    print("|---" * len(heads) + "|")


def at_least(name, value, target, unit="x"):
    row(name, f"{value:.3g}{unit}", f"at least {target}{unit}", "met" if value >= target else "**missed**")


def at_most(name, value, target, unit="x"):
    row(name, f"{value:.3g}{unit}", f"at most {target}{unit}", "met" if value <= target else "**missed**")


def targets(title):
    table(title, "measure", "result", "target", "")


def rate(expression, size, *options, runs=3):
    samples = size[0] * size[1] * (size[2] if len(size) > 2 else 1)
    return (
        samples
        / 1e6
        / render("-e", expression, "--size", "x".join(map(str, size)), "--threads", 1, *options, *TO_NOWHERE, runs=runs)
    )


def in_turns(*measures, best=max):
    """The best of five results of each. Taking turns lets a busy neighbour slow all alike."""
    return [best(results) for results in zip(*([measure() for measure in measures] for _ in range(5)))]


def peer(job, name):
    text = output_of(BUILD / "peers", job, name)
    return float(text) if text else 0


def kernels():
    table(
        "One thread, million samples per second",
        "job",
        "set",
        "noisebake",
        "FastNoise2",
        "ratio",
        "target",
        "",
        "stb_perlin",
        "libnoise",
    )
    sets = json.loads(output_of(PROGRAM, "devices", "--json", "--quiet"))[0]["isa"]
    over_stb = {}
    for name, expression, size, target in JOBS:
        stb, libnoise = peer(name, "stb"), peer(name, "libnoise")
        for isa in sets[:-1] or sets:
            ours, theirs = in_turns(lambda: rate(expression, size, "--isa", isa, runs=1), lambda: peer(name, isa))
            wanted = target if isa == "avx512" else 1
            versus = ["-"] * 4
            if theirs:
                versus = [
                    f"{theirs:.0f}",
                    f"{ours / theirs:.2f}x",
                    f"{wanted}x",
                    "met" if ours / theirs >= wanted else "**missed**",
                ]
            row(name, isa, f"{ours:.0f}", *versus, *(f"{value:.1f}" if value else "-" for value in (stb, libnoise)))
            if name == "slice":
                over_stb[isa] = ours / stb
    targets("Beside stb_perlin")
    for isa, ratio in over_stb.items():
        at_least(f"slice, {isa}", ratio, 50 if isa == "avx512" else 25)


def files():
    targets("From a preset to a file, on all cores")
    for size, target in ((4096, 8), (512, 15)):
        render("marble", "--size", size, "--dtype", "u8", "--compression", "none", "-o", "plain.tif", runs=1)
        ours, theirs = render("marble", "--size", size, "-o", "ours.png"), seconds(
            "oiiotool", "plain.tif", "-o", "theirs.png", runs=2
        )
        at_least(f"marble to PNG at {size}², {ours:.3f} s: speed over oiiotool", theirs / ours, target)
        at_most("the same: size over oiiotool's", os.path.getsize("ours.png") / os.path.getsize("theirs.png"), 1.2)
    render("marble", "--size", 4096, "--dtype", "f16", "--compression", "none", "-o", "plain.exr", runs=1)
    for compression in ("zip", "piz"):
        ours = render(
            "marble", "--size", 4096, "--dtype", "f16", "--compression", compression, "-o", "ours.exr", runs=2
        )
        theirs = seconds("oiiotool", "plain.exr", "--compression", compression, "-o", "theirs.exr", runs=2)
        at_most(f"marble to half EXR, {compression}, {ours:.2f} s: time over oiiotool", ours / theirs, 1)
    job = ["marble", "--size", 4096, "-o", "ours.png"]
    twice = ["sh", "-c", '"$0" "$@" -o a.png & "$0" "$@" -o b.png; wait', PROGRAM, "render", *job[:3], "--threads", 1]
    one, two, pair = in_turns(
        lambda: render(*job, "--threads", 1), lambda: render(*job, "--threads", 2), lambda: seconds(*twice), best=min
    )
    at_least("marble to PNG: two threads over one", one / two, 1.8)
    row("the machine's own limit: two separate one-thread runs at once", f"{2 * one / pair:.3g}x", "", "")
    report = json.loads(output_of(PROGRAM, "render", *job, "--threads", 1, "--json"))
    start = render("marble", "--size", "4096x4", "--extent", "1,1", "-o", "ours.png", "--threads", 1)
    row("serial share: start-up and ordered writing", f"{100 * (start + report['serial_seconds']) / one:.2g}%", "", "")


def features():
    targets("Features")
    at_most("--version", 1000 * seconds(PROGRAM, "--version", runs=20), 10, " ms")
    for name, expression, size, *_ in (JOBS[1], JOBS[3], JOBS[4], JOBS[6], *HASHED_FOR_EACH_SAMPLE):
        plain, tiled = in_turns(
            lambda: rate(expression, size, runs=1), lambda: rate(expression, size, "--tile", "xy", runs=1)
        )
        at_most(f"tiling, {name}: time over untiled", plain / tiled, 1.2)
    for name, expression in (("slice", SLICE), ("warp", WARP)):
        Path("bumps.json").write_text(
            json.dumps({"let": {"h": expression}, "maps": {"height": "h", "normal": "normal(0.01 * h)"}})
        )
        job = ["bumps.json", "--size", 4096, "--threads", 1]
        for extension in ("png", "raw"):
            both = [*job, "-o", "{map}." + extension]
            together, alone = in_turns(lambda: render(*both), lambda: render(*both, "--map", "height"), best=min)
            at_most(f"height and normal over height, {name}, .{extension}", together / alone, 3)
    at_most(
        "preview marble", 1000 * seconds(PROGRAM, "preview", "marble", "--protocol", "truecolor", runs=5), 50, " ms"
    )


PLAIN_LEAF = (
    "r = rotate(q, id * tau) * vec2(1, 2.2); vec2(length(r) < 0.6 + 0.4 * fract(id * 7) ? id + 0.1 * abs(r.y) : 0, id)"
)


def recipe_leaf():
    page = (ROOT / "docs/recipes.md").read_text()
    return " ".join(json.loads(re.search(r"// leaves.json\n(.*?)```", page, re.S)[1])["let"]["leaf(q, id)"])


def leaves_by_hand(leaf):
    """Three layers, each the best of the nine cells around a sample."""
    candidates = [
        f"(c = floor(a) + vec2({dx}, {dy}); id = cell(c, seed={3 * layer});"
        f" q = a - c - vec2(cell(c, seed={3 * layer + 1}), cell(c, seed={3 * layer + 2})); {leaf})"
        for layer in range(3)
        for dy in (-1, 0, 1)
        for dx in (-1, 0, 1)
    ]
    steps = "".join(f"n = {candidate}; best = n.x > best.x ? n : best; " for candidate in candidates[1:])
    return f"a = p.xy * 16; best = {candidates[0]}; {steps}best"


def loops():
    targets("Scatters and loops, on one thread")
    where = ["--size", 2048, "--threads", 1, *TO_NOWHERE]

    def times(*expressions):
        return in_turns(*(lambda text=text: render("-e", text, *where, runs=1) for text in expressions), best=min)

    for name, leaf in (("the recipe's leaves", recipe_leaf()), ("plain ellipses", PLAIN_LEAF)):
        few, many = times(*(f"scatter(p.xy * {side}, q, id, {leaf})" for side in (10, 316)))
        at_most(f"{name}, 100,000 at 2048², {many:.3f} s: time over 100", many / few, 2)
        scattered, by_hand = times(f"scatter(p.xy * 16, q, id, {leaf}, count=3)", leaves_by_hand(leaf))
        at_least(
            f"{name}, three layers, {scattered:.3f} s: speed over the same written with cell", by_hand / scattered, 4
        )
    job = ["-e", "sum(k, 10000, noise(p*3 + k*1.7))", "--size", 256, "--threads", 1, *TO_NOWHERE]
    name = f"a sum of 10,000 noises at 256², {render(*job, runs=1):.2f} s: peak memory"
    at_most(name, peak_megabytes(PROGRAM, "render", *job), 100, " MB")


OPENCV = """
import sys, time, cv2, numpy
cv2.setNumThreads(2)
image = numpy.load("source.npy")
inside = (image > 0).astype(numpy.uint8)
outside = 1 - inside
def work():
    if sys.argv[1] == "blur":
        return cv2.GaussianBlur(image, (0, 0), float(sys.argv[2]))
    return [cv2.distanceTransform(mask, cv2.DIST_L2, cv2.DIST_MASK_PRECISE) for mask in (inside, outside)]
times = []
for _ in range(5):
    start = time.perf_counter()
    work()
    times.append(time.perf_counter() - start)
print(min(times))
"""


def filters():
    targets("What a filter adds to a tiled 2048², on two threads")
    source, where = "fbm(p * 8, octaves=4)", ["--size", 2048, "--tile", "xy", "--threads", 2]
    render("-e", source, *where, "-o", "source.npy", runs=1)

    def added(form):
        jobs = [
            lambda text=text: render("-e", text, *where, *TO_NOWHERE, runs=4) for text in (form.format(source), source)
        ]
        filtered, plain = in_turns(*jobs, best=min)
        return filtered - plain

    def over_opencv(name, ours, *job):
        at_most(
            f"{name}, {1000 * ours:.1f} ms: time over OpenCV",
            ours / float(output_of(sys.executable, "-c", OPENCV, *job)),
            1,
        )

    blurs = {samples: added(f"blur({{}}, {samples / 2048})") for samples in (2, 4, 8, 32, 200)}
    for samples, ours in blurs.items():
        over_opencv(f"blur of {samples} samples", ours, "blur", samples)
    at_most("the slowest of those over the first", max(blurs.values()) / blurs[2], 2)
    for samples in (16, 256, 2048):
        over_opencv(
            f"distance_to within {samples} samples", added(f"distance_to({{}} + 0.5, {samples / 2048})"), "distance"
        )
    for samples in (4, 64, 1024):
        at_most(f"occlusion within {samples} samples", added(f"occlusion(0.05 * {{}}, {samples / 2048})"), 0.3, " s")
    both = f"occlusion(0.05 * blur({source}, 16 / 16384), 64 / 16384) + blur({source}, 16 / 16384)"
    job = [PROGRAM, "render", "-e", both, "--size", 16384, "--tile", "xy", "--threads", 2, *TO_NOWHERE]
    at_most("peak memory, 16384² through a blur of 16 samples and an occlusion of 64", peak_megabytes(*job), 256, " MB")


def materials():
    targets("Every map of a material at 2048², to PNG, on two threads")
    for preset in json.loads(output_of(PROGRAM, "list", "--json")):
        if {"color", "height", "normal", "roughness"} <= set(preset["maps"]) and preset["name"] != "planet":
            at_most(preset["name"], render(preset["name"], "--size", 2048, "--threads", 2, runs=2), 1.5, " s")


def memory():
    targets("Large outputs")
    job = [PROGRAM, "render", "-e", SLICE]
    at_most("peak memory, 16384² PNG", peak_megabytes(*job, "--size", 16384, "-o", "big.png"), 128, " MB")
    at_most("peak memory, 1024³ raw", peak_megabytes(*job, "--size", "1024x1024x1024", *TO_NOWHERE), 128, " MB")
    own = peak_megabytes(*job, "--size", 16, "-o", "small.exr")
    at_most(
        "peak memory over OpenImageIO's own, 16384² EXR",
        peak_megabytes(*job, "--size", 16384, "--dtype", "f16", "-o", "big.exr") - own,
        128,
        " MB",
    )
    costs = {
        side: render("-e", SLICE, "--size", side, "--extent", side / 4096, "-o", "big.png") / side**2
        for side in (1024, 4096, 16384)
    }
    for side in (1024, 4096):
        at_most(f"time per sample to PNG, 16384² over {side}²", costs[16384] / costs[side], 1.25)
    output_of(*job, "--size", "1024x1024x1025", "-o", "big.raw")
    output_of(*job, "--size", "1024x1024x1025", "--region", "0,0,1024,1024,1024,1", "-o", "last.raw")
    with open("big.raw", "rb") as big:
        big.seek(2**32)
        row(
            "the slice past 4 GiB equals the same region alone",
            "",
            "",
            "met" if big.read() == Path("last.raw").read_bytes() else "**missed**",
        )
    os.remove("big.raw")


def mips():
    targets("Mips of an 8192² marble in KTX2")
    job = ["marble", "--size", 8192, "-o", "big.ktx2"]
    at_most("peak memory", peak_megabytes(PROGRAM, "render", *job, "--mips"), 128, " MB")
    turns = [(render(*job, "--mips", runs=1), render(*job, runs=1)) for _ in range(5)]
    with_mips, without = map(min, zip(*turns))
    at_most("time, over the same file without them", with_mips / without, 1.5)


def baking():
    targets("1,000 marbles of 128²")
    manifest = {
        "jobs": [{"preset": "marble", "size": 128, "matrix": {"seed": list(range(1000))}, "output": "out/{seed}.png"}]
    }
    Path("many.json").write_text(json.dumps(manifest))
    together = seconds(PROGRAM, "bake", "--quiet", "--force", "many.json", runs=2)
    apart = seconds(
        "sh",
        "-c",
        'for n in $(seq 1000); do "$0" render marble --size 128 --seed $n -o apart/$n.png; done',
        PROGRAM,
        runs=1,
    )
    at_least(f"one bake, {together:.2f} s, over 1,000 renders", apart / together, 3)
    at_most("the same bake with nothing to do", seconds(PROGRAM, "bake", "--quiet", "many.json"), 0.3, " s")


def opencl():
    devices = json.loads(output_of(PROGRAM, "devices", "--json", "--quiet"))[1:]
    table("OpenCL, seconds for 2048² on all cores", "job", "device", "cold start", "warm start", "--device cpu")
    for device in devices:
        for name, source in (("slice", ["-e", SLICE]), ("warp", ["-e", WARP]), ("marble", ["marble"])):
            job = [*source, "--size", 2048, *TO_NOWHERE]
            env = dict(os.environ, XDG_CACHE_HOME=tempfile.mkdtemp(dir=os.getcwd()))
            cold, warm = (render(*job, "--device", device["device"], env=env, runs=1) for _ in range(2))
            row(name, f"{device['platform']} ({device['kind']})", f"{cold:.2f}", f"{warm:.2f}", f"{render(*job):.3f}")


def noises():
    table("Each noise: million samples per second on one thread", "noise", "on the grid", "rotated")
    for function in json.loads(output_of(PROGRAM, "functions", "--json")):
        if function["group"] == "noise" and function["name"] != "perm":
            point = "p" if function["dimensions"][1] >= 3 else "p.xy"
            expression = f"{function['name']}({point} * 64)"
            size = (4096, 128 if function["name"] == "gabor" else 8192)
            rates = rate(expression, size), rate(expression, size, "--rotate", "10,20,30")
            row(f"{function['name']}({point})", *(f"{value:.0f}" if value >= 10 else f"{value:.1f}" for value in rates))


def compiling():
    table("Compiling", "copies of the largest preset", "seconds", "peak MB")
    names = [preset["name"] for preset in json.loads(output_of(PROGRAM, "list", "--json"))]
    largest = json.loads(max((output_of(PROGRAM, "show", name) for name in names), key=len))
    for copies in (1, 10):
        Path("large.json").write_text(json.dumps(copied(largest, copies)))
        job = [PROGRAM, "check", "large.json"]
        row(copies, f"{seconds(*job):.3f}", f"{peak_megabytes(*job):.0f}")


def copied(preset, copies):
    """A preset whose lets and maps come several times over, each with seeds of its own."""
    own = "|".join(key.split("(")[0] for key in preset["let"])
    result = dict(preset, let={}, maps={})
    for copy in range(copies):
        for section in ("let", "maps"):
            for key, value in preset[section].items():
                text = re.sub(rf"(?<![.\w])({own})\b(?!=)", rf"\1_{copy}", json.dumps(value)).replace(
                    "seed=", f"seed={copy}00 + "
                )
                result[section][re.sub(r"^\w+", rf"\g<0>_{copy}", key)] = json.loads(text)
    return result


SECTIONS = {
    section.__name__: section
    for section in (
        kernels,
        files,
        features,
        loops,
        filters,
        materials,
        memory,
        mips,
        baking,
        opencl,
        noises,
        compiling,
    )
}

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for chosen in sys.argv[2:] or SECTIONS:
            SECTIONS[chosen]()
