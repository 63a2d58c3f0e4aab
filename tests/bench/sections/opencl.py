"""Each OpenCL device, with and without its compiled programs in the cache, and the kernels as NVIDIA would get them."""

import json
import os
import re
import shutil
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import release
from harness import (
    BUILD,
    PROGRAM,
    SLICE,
    TO_NOWHERE,
    WARP,
    at_least,
    at_most,
    in_turns,
    output_of,
    render,
    report,
    row,
    seconds,
    table,
    targets,
)

LIBCLC = "/usr/lib/clc/nvptx64--nvidiacl.bc"
# Ampere. Clang's options are those that the program gives a driver, and so is the cap on registers.
ARCHITECTURE = "sm_86"
TO_PTX = f"""clang -x cl -cl-std=CL1.2 -w -cl-fp32-correctly-rounded-divide-sqrt -O2 -S -target nvptx64--nvidiacl
    -march={ARCHITECTURE} -Xclang -target-feature -Xclang +ptx71
    -Xclang -mlink-builtin-bitcode -Xclang {LIBCLC}""".split()


def with_empty_cache():
    """PoCL keeps its own cache in the same folder."""
    return dict(os.environ, XDG_CACHE_HOME=tempfile.mkdtemp(dir=os.getcwd()))


def starts(devices):
    table("OpenCL, seconds for 2048² on all cores", "job", "device", "cold start", "warm start", "--device cpu")
    for device in devices:
        for name, source in (("slice", ["-e", SLICE]), ("warp", ["-e", WARP]), ("marble", [release.pinned("marble")])):
            job = [*source, "--size", 2048, *TO_NOWHERE]
            env = with_empty_cache()
            cold, warm = (render(*job, "--device", device["device"], env=env, runs=1) for _ in range(2))
            row(name, f"{device['platform']} ({device['kind']})", f"{cold:.2f}", f"{warm:.2f}", f"{render(*job):.3f}")


def against_the_release(device):
    marble = release.pinned("marble")
    rivals = (release.program(), PROGRAM)
    on_device = ["--device", device, *TO_NOWHERE]

    # Warm: the best of three turns leaves out the first, which compiles.
    env = with_empty_cache()
    warm = [
        lambda program=program: render(marble, "--size", 2048, *on_device, program=program, env=env, runs=1)
        for program in rivals
    ]
    old, new = in_turns(*warm, best=min, turns=3)
    at_least(f"warm marble of 2048², {new:.2f} s, over release {release.VERSION}", old / new, 6)

    # Cold: so few samples that all the time is the compiler's. It takes a while over even the least of kernels.
    def cold(program, *source):
        return lambda: render(*source, "--size", 16, *on_device, program=program, env=with_empty_cache(), runs=1)

    old, new, least = in_turns(*(cold(each, marble) for each in rivals), cold(PROGRAM, "-e", "x"), best=min, turns=3)
    at_least(f"cold compile of marble, {new:.2f} s, over release {release.VERSION}", old / new, 3)
    row(f"the same, each less the {least:.2f} s that `-e x` takes", f"{(old - least) / (new - least):.3g}x", "", "")


def many_seeds(device):
    job = {"preset": release.pinned("marble"), "size": 128, "device": device, "output": "out/{seed}.png"}
    Path("seeds.json").write_text(json.dumps({"jobs": [{**job, "matrix": {"seed": list(range(100))}}]}))
    env = with_empty_cache()
    taken = seconds(PROGRAM, "bake", "--quiet", "seeds.json", env=env, runs=1)
    programs = len(list(Path(env["XDG_CACHE_HOME"], "noisebake").iterdir()))
    at_most(f"programs that a cold bake of 100 marbles of 128² compiles, in {taken:.2f} s", programs, 1, "")


def registers_and_spills(source):
    """The kernel's registers, which cover all that it calls, and the bytes that any of its functions spills."""
    ptx = source.with_suffix(".ptx")
    output_of(*TO_PTX, source, "-o", ptx)
    command = ["ptxas", "-v", "--maxrregcount=128", f"-arch={ARCHITECTURE}", ptx, "-o", source.with_suffix(".cubin")]
    log = subprocess.run(command, check=True, capture_output=True, text=True).stderr
    spills = re.findall(r"(\d+) bytes spill stores", log)
    return int(re.search(r"Used (\d+) registers", log)[1]), max(map(int, spills))


def for_nvidia():
    if not (shutil.which("ptxas") and shutil.which("clang") and Path(LIBCLC).exists()):
        print("\nThe registers on NVIDIA were not counted: that needs CUDA's ptxas, Clang and libclc.")
        return
    presets = [preset["name"] for preset in report("list")]
    output_of(BUILD / "opencl_source", *presets)
    sources = sorted(Path().glob("*.cl"), key=lambda path: -path.stat().st_size)
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        registers, spills = zip(*pool.map(registers_and_spills, sources))

    targets(f"The {len(presets)} built-in presets with all their maps, through Clang and ptxas for {ARCHITECTURE}")
    greediest = sources[registers.index(max(registers))].name.split(".")[0]
    at_most(f"the most registers ({greediest}), under the cap that the program asks for", max(registers), 128, "")
    at_most("kernels that spill", sum(spilled > 0 for spilled in spills), 0, "")


def run():
    devices = report("devices", "--quiet")[1:]
    starts(devices)
    for device in devices:
        if device["platform"] == "Portable Computing Language" and device["kind"] == "cpu":
            targets("OpenCL on PoCL")
            against_the_release(device["device"])
            many_seeds(device["device"])
    for_nvidia()
