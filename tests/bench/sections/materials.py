"""Whole materials, beside the release."""

import statistics
from pathlib import Path

import release
from harness import PROGRAM, at_least, at_most, in_turns, render, report, targets


def materials_of(program):
    """The flat ones: `planet` is a globe."""
    return [
        preset["name"]
        for preset in report("list", program=program)
        if {"color", "height", "normal", "roughness"} <= set(preset["maps"]) and preset["name"] != "planet"
    ]


def every_map(preset, folder, program=PROGRAM):
    return render(preset, "--size", 2048, "--threads", 2, "-o", folder + "/{map}.png", runs=1, program=program)


def bytes_under(folder):
    return sum(path.stat().st_size for path in Path(folder).rglob("*.png"))


def run():
    released = materials_of(release.program())
    targets("Every map of a material of the release at 2048², to PNG, on two threads")
    gains = []
    for name in released:
        preset = release.pinned(name)
        ours, theirs = in_turns(
            lambda: every_map(preset, f"ours/{name}"),
            lambda: every_map(preset, f"theirs/{name}", release.program()),
            best=min,
            turns=3,
        )
        gains.append(theirs / ours)
        at_least(f"{name}, {ours:.3f} s: speed over the release", gains[-1], 1)
    at_least(f"the geometric mean of those {len(gains)}", statistics.geometric_mean(gains), 1.8)
    at_most("the size of all their files, over the release's", bytes_under("ours") / bytes_under("theirs"), 1.2)
