"""The archive, against the usual build, whose samples the golden hashes fix."""

import resource
import shutil
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest
from tool import ROOT, read, run

MARBLE = ["render", "marble", "--size", "200x120"]
VASE = ROOT / "examples/vase.glb"


def run_unpacked(folder, *arguments, code=0, **how):
    done = subprocess.run([folder / "bin/noisebake", *arguments], capture_output=True, text=True, **how)
    assert done.returncode == code, done.stderr
    return done


@pytest.mark.parametrize("root", ["debian_root", "floor_root"])
def test_it_renders_marble_in_a_bare_root(root, run_in_root, request):
    for kind in ("png", "exr", "tif"):
        run_in_root(request.getfixturevalue(root), *MARBLE, "--threads", "3", "-o", f"packed.{kind}")
        run(*MARBLE, "-o", f"usual.{kind}")
        assert np.array_equal(read(f"packed.{kind}")[0], read(f"usual.{kind}")[0])


@pytest.mark.parametrize("root", ["debian_root", "floor_root"])
def test_it_reads_a_mesh_and_writes_gltf_in_a_bare_root(root, run_in_root, request):
    shutil.copy(VASE, "vase.glb")
    job = ["render", "oak", "--mesh", "vase.glb", "--size", "64"]
    for kind in ("npy", "glb"):
        run_in_root(request.getfixturevalue(root), *job, "-o", f"packed.{kind}")
    run(*job, "-o", "usual.npy")
    assert np.array_equal(np.load("packed.npy"), np.load("usual.npy"))
    run("render", "oak", "--mesh", "packed.glb", "--size", "16", "-o", "again.npy")


@pytest.mark.parametrize("name", ["lump.obj", "lump.glb", "lump_tangents.glb", "lump.fbx", "parts.fbx"])
def test_its_later_assimp_reads_models_alike(name, unpacked):
    expression = "p + normal(0.02 * sin(20 * x))"
    job = ["render", "-e", expression, "--mesh", ROOT / "tests/data/meshes" / name, "--scale", "1", "--size", "32"]
    run_unpacked(unpacked, *job, "-o", "packed.npy")
    run(*job, "-o", "usual.npy")
    assert np.array_equal(np.load("packed.npy"), np.load("usual.npy"))


def test_it_renders_through_the_hosts_opencl_driver(unpacked):
    # Without its cache the driver has to compile, which uses the host's C++ library beside ours.
    cache = {"POCL_CACHE_DIR": str(Path("cache").resolve()), "PATH": "/usr/bin:/bin"}
    job = ["render", "-e", "fbm(p * 4)", "--size", "64"]
    run_unpacked(unpacked, *job, "--device", "opencl", "-o", "packed.exr", env=cache)
    run(*job, "-o", "usual.exr")
    assert np.array_equal(read("packed.exr")[0], read("usual.exr")[0])


def test_a_failure_inside_the_exr_module_arrives_as_an_error(unpacked):
    def limit_files():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (20000, 20000))

    done = run_unpacked(unpacked, *MARBLE, "-o", "big.exr", code=3, preexec_fn=limit_files)
    assert "big.exr" in done.stderr and "too large" in done.stderr
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    "arguments, package",
    [
        (["marble", "-o", "out.jpg"], "libopenimageio-dev"),
        (["marble", "-o", "out.webp"], "libopenimageio-dev"),
        (["-e", "image(photo, uv)", "--image", "photo=in.png", "-o", "out.png"], "libopenimageio-dev"),
        (["marble", "--compression", "astc6x6", "-o", "out.ktx2"], "libastcenc-dev"),
        (["-e", "x", "-o", "out.vdb"], "libopenvdb-dev"),
    ],
)
def test_what_it_lacks_says_what_to_install(unpacked, arguments, package):
    run_unpacked(unpacked, *MARBLE, "-o", "in.png")
    size = "8x8x8" if "out.vdb" in arguments else "8"
    assert f"install {package}" in run_unpacked(unpacked, "render", *arguments, "--size", size, code=3).stderr
    assert [path.name for path in Path().iterdir()] == ["in.png"]


def test_it_carries_the_notices(unpacked):
    folders = {path.parent.name.rsplit("-", 1)[0] for path in unpacked.glob("share/doc/noisebake/notices/*/*")}
    assert folders >= {"openexr", "libzlib", "libstdcxx", "libgomp", "assimp", "libtiff", "libhwy-dev", "libstb-dev"}


def test_its_name_gives_its_version_and_floor(archive, unpacked):
    version = run_unpacked(unpacked, "--version").stdout.split()[-1]
    assert archive.name.startswith(f"noisebake-{version}-linux-") and archive.name.endswith("-glibc2.17.tar.gz")
