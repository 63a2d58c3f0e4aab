"""One bake of many small jobs, beside a process for each."""

import json
from pathlib import Path

import release
from harness import PROGRAM, at_least, at_most, seconds, targets


def run():
    targets("1,000 marbles of 128²")
    marble = release.pinned("marble")
    manifest = {
        "jobs": [{"preset": marble, "size": 128, "matrix": {"seed": list(range(1000))}, "output": "out/{seed}.png"}]
    }
    Path("many.json").write_text(json.dumps(manifest))
    together = seconds(PROGRAM, "bake", "--quiet", "--force", "many.json", runs=2)
    apart = seconds(
        "sh",
        "-c",
        f'for n in $(seq 1000); do "$0" render {marble} --size 128 --seed $n -o apart/$n.png; done',
        PROGRAM,
        runs=1,
    )
    at_least(f"one bake, {together:.2f} s, over 1,000 renders", apart / together, 3)
    at_most("the same bake with nothing to do", seconds(PROGRAM, "bake", "--quiet", "many.json"), 0.3, " s")
