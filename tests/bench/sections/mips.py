"""What mips add to a large texture."""

import release
from harness import PROGRAM, at_most, in_turns, peak_megabytes, render, targets


def run():
    targets("Mips of an 8192² marble in KTX2")
    job = [release.pinned("marble"), "--size", 8192, "-o", "big.ktx2"]
    at_most("peak memory", peak_megabytes(PROGRAM, "render", *job, "--mips"), 128, " MB")
    with_mips, without = in_turns(lambda: render(*job, "--mips", runs=1), lambda: render(*job, runs=1), best=min)
    at_most("time, over the same file without them", with_mips / without, 1.5)
