"""Release 1.0.0 as a rival: its program, built from git history, and its presets."""

import functools
import os
import shutil
import subprocess
import sys
from pathlib import Path

from harness import BUILD, ROOT, output_of, report

VERSION = "1.0.0"
COMMIT = "d562fd236372b93fe438fc1a38997747eec9fb9e"
FOLDER = BUILD / f"release-{VERSION}"

# Resolved now, because the sections run in folders of their own.
GIVEN = os.environ.get("NOISEBAKE_RELEASE") and Path(os.environ["NOISEBAKE_RELEASE"]).resolve()


def build():
    archive = subprocess.run(["git", "-C", ROOT, "archive", COMMIT], capture_output=True, check=False)
    if archive.returncode != 0:
        sys.exit(
            f"bench: cannot read release {VERSION} (commit {COMMIT[:7]}) from git: {archive.stderr.decode().strip()}\n"
            "In a shallow clone, run `git fetch --unshallow`. Or set NOISEBAKE_RELEASE to that release's program."
        )
    print(f"bench: building release {VERSION} in {FOLDER}, once", file=sys.stderr)
    source = FOLDER / "source"
    source.mkdir(parents=True, exist_ok=True)
    subprocess.run(["tar", "-x", "-C", source], input=archive.stdout, check=True)

    # The same compiler for both rivals.
    cache = (BUILD / "CMakeCache.txt").read_text().splitlines()
    compiler = [f"-D{line}" for line in cache if line.startswith(("CMAKE_CXX_COMPILER:", "CMAKE_CXX_FLAGS:"))]
    output_of("cmake", "-S", source, "-B", FOLDER, "-G", "Ninja", "-DCMAKE_BUILD_TYPE=Release", *compiler)
    cores = str(len(os.sched_getaffinity(0)))
    subprocess.run(["cmake", "--build", FOLDER, "--parallel", cores], stdout=sys.stderr, check=True)


@functools.cache
def program():
    path = GIVEN or FOLDER / "noisebake"
    if not path.is_file():
        if GIVEN:
            sys.exit(f"bench: NOISEBAKE_RELEASE must name the program of release {VERSION}, but {path} is not a file")
        build()
    found = report("--version", program=path)["version"]
    if found != VERSION:
        sys.exit(f"bench: {path} is version {found}, not {VERSION}")
    return str(path)


def pinned(preset):
    """A file with the preset as the release had it, so that rivals do the same job, and a new look moves no figure."""
    shutil.copy(ROOT / "tests/data" / f"release-{VERSION}" / f"{preset}.json", ".")
    return f"{preset}.json"
