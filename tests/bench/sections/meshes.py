"""Materials baked onto models. The torus's UVs fill the image, so every texel is evaluated."""

import sys
import time

from harness import PROGRAM, ROOT, at_most, peak_megabytes, render, targets

sys.path.append(str(ROOT / "tests/cli"))
from meshes import torus, write_glb, write_obj  # noqa: E402


def marble_on(path, size):
    return ["marble", "--mesh", path, "--size", size, "--threads", 2, "-o", "{map}.png"]


def run():
    targets("Every map of marble on a torus, to PNG, on two threads")
    small, large = torus(100, 50), torus(1000, 500)
    for name, write in [("GLB", write_glb), ("OBJ", write_obj)]:
        path = "torus." + name.lower()
        at_most(f"10,000 triangles from {name} at 1024²", render(*marble_on(write(path, small), 1024)), 0.5, " s")
        write(path, large)
        start = time.perf_counter()
        megabytes = peak_megabytes(PROGRAM, "render", "--quiet", *marble_on(path, 4096))
        at_most(f"a million triangles from {name} at 4096²", time.perf_counter() - start, 6, " s")
        at_most("its peak memory", megabytes / 1000, 1, " GB")
