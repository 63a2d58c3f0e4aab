"""How the time and memory of compiling grow with a preset."""

import json
import re
from pathlib import Path

import release
from harness import PROGRAM, ROOT, peak_megabytes, row, seconds, table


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


def run():
    table("Compiling", "copies of the largest preset", "seconds", "peak MB")
    released = (ROOT / "tests/data" / f"release-{release.VERSION}").glob("*.json")
    largest = json.loads(max((path.read_text() for path in sorted(released)), key=len))
    for copies in (1, 10):
        Path("large.json").write_text(json.dumps(copied(largest, copies)))
        job = [PROGRAM, "check", "large.json"]
        row(copies, f"{seconds(*job):.3f}", f"{peak_megabytes(*job):.0f}")
