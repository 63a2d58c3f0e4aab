"""What each release rendered, so that later ones can be held to it.

`NOISEBAKE_BUILD=<a build of the release> python3 releases.py` pins that release under tests/data.
"""

import json

import numpy as np
from tool import FORMS, PRESETS, ROOT, call, every_call, render, report, run, variants

RELEASES = sorted((ROOT / "tests/data").glob("release-*"))


def preset_samples(path):
    """Each map over the whole box, coarsely; and a patch at the preset's own size, where other kernels run."""
    preset = json.loads(path.read_text())
    size = preset.get("size", [1024, 1024])
    patch = [min(side, 6) for side in size]
    region = [(side - length) // 3 for side, length in zip(size, patch)] + patch
    views = {
        "whole": ["--size", "x".join(str(min(side, 10 if len(size) == 2 else 4)) for side in size), "--seed", 5],
        "patch": ["--region", ",".join(map(str, region))],
    }
    return {
        f"{path.stem}/{name}/{view}": render(path, "--map", name, "--time", 0.25, *options)
        for name in preset["maps"]
        for view, options in views.items()
    }


def expression_samples(expression):
    return render("-e", expression, "--size", 6, "--origin", "0.02,0.03,0.3", "--extent", 0.9, "--seed", 5)


def pin():
    folder = ROOT / "tests/data" / f"release-{report('--version')['version']}"
    folder.mkdir()
    samples = {}
    for name in PRESETS:
        path = folder / f"{name}.json"
        path.write_bytes(run("show", name).stdout)
        samples.update(preset_samples(path))
    np.savez_compressed(folder / "presets.npz", **samples)

    noises = [call(name, dims, 5, options) for name, dims in FORMS for options in variants(name)]
    expressions = sorted({*every_call().values(), *noises})
    np.savez_compressed(
        folder / "functions.npz", expressions=expressions, samples=[expression_samples(each) for each in expressions]
    )


if __name__ == "__main__":
    pin()
