"""`./dev package` runs these tests on what it has made. They share the helpers of tests/cli."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

sys.path.append(str(Path(__file__).resolve().parents[1] / "cli"))
BUILD = Path(__file__).resolve().parents[2] / "build"


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def archive():
    (path,) = (BUILD / "packages").glob("*.tar.gz")
    return path


@pytest.fixture(scope="session")
def wheel():
    (path,) = (BUILD / "packages").glob("*.whl")
    return path


@pytest.fixture(scope="session")
def unpacked(archive, tmp_path_factory):
    folder = tmp_path_factory.mktemp("moved here")
    subprocess.run(["tar", "-xf", archive, "-C", folder, "--strip-components=1"], check=True)
    return folder


@pytest.fixture(scope="session")
def debian_root():
    """The minimal variant of Debian, which ./dev makes."""
    return BUILD / "bare-root"


@pytest.fixture(scope="session")
def floor_root(tmp_path_factory):
    """Nothing but the oldest C library that the packages claim."""
    root = tmp_path_factory.mktemp("floor")
    (libraries,) = (BUILD / "portable/toolchain").glob("*/sysroot/lib64")
    (root / "lib64").mkdir()
    (root / "lib").symlink_to("lib64")
    for name in ("ld-linux*", "libc.so.6", "libm.so.6", "libdl.so.2", "librt.so.1", "libpthread.so.0"):
        for library in libraries.glob(name):
            shutil.copy(library, root / "lib64")
    for folder in ("proc", "mnt"):
        (root / folder).mkdir()
    return root


@pytest.fixture
def run_in_root(unpacked, tmp_path):
    """Runs the archive's program in a root file system, where this test's folder is /mnt."""
    shutil.copytree(unpacked, tmp_path / "my tools")
    # The mounts belong to the new namespace, and end with it.
    script = 'mount --rbind /proc "$0/proc" && mount --bind . "$0/mnt" && exec unshare --root="$0" --wd=/mnt "$@"'
    as_root = [] if os.geteuid() == 0 else ["--map-root-user"]

    def run(root, *arguments):
        command = ["unshare", *as_root, "--mount", "sh", "-c", script, root, "/mnt/my tools/bin/noisebake", *arguments]
        subprocess.run(command, check=True, env={"PATH": os.defpath})

    return run
