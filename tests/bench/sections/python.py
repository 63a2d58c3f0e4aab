"""What the Python package adds to a render, in time and in memory."""

import sys
import time
from pathlib import Path

from harness import PROGRAM, ROOT, at_most, in_turns, peak_megabytes, render, row, targets

# A quick render, whose own scatter in time does not hide the difference.
COLOUR = "vec3(fbm(p * 4), x, y)"


def run():
    sys.path += [str(ROOT / "tests/tools"), str(Path.cwd())]
    from python_package import link_package

    link_package(".", PROGRAM)
    import noisebake

    def call():
        start = time.perf_counter()
        noisebake.render(expr=COLOUR, size=256)
        return time.perf_counter() - start

    def command():
        return render("-e", COLOUR, "--size", 256, "--format", "npy", "-o", "-", runs=1)

    def peak(size):
        return peak_megabytes(sys.executable, "-c", f"import noisebake; noisebake.render(expr='x', size={size})")

    targets("Python")
    called, commanded = in_turns(call, command, best=min, turns=40)
    row("three channels of noise at 256x256, as an array", f"{called * 1000:.3g} ms", "", "")
    at_most("that, less the command writing to /dev/null", (called - commanded) * 1000, 10, " ms")
    # GNU time counts in units of 1024 bytes.
    at_most("peak memory for a 256 MiB array, over its size", (peak(8192) - peak(8)) * 1024e3 / 2**28, 1.1)
