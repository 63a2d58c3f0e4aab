"""Builds the program against an old C library, with a compiler and libraries from conda-forge."""

import os
import platform
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
MACHINE = platform.machine()
CONDA_PLATFORMS = {"x86_64": "linux-64", "aarch64": "linux-aarch64"}
MODULES = ("EXR", "TIFF", "GLTF", "MESH")

# Libraries that are used as headers alone: their names in /usr/include, and their Debian packages.
HEADERS = {
    "CL": "opencl-c-headers",
    "CLI": "libcli11-dev",
    "hwy": "libhwy-dev",
    "kissfft": "libkissfft-dev",
    "nlohmann": "nlohmann-json3-dev",
    "stb": "libstb-dev",
    "tiny_gltf.h": "libtinygltf-dev",
    "xbyak": "libxbyak-dev",
}


def run(*command: str | Path) -> None:
    subprocess.run(command, check=True)


def output_of(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


@dataclass(frozen=True)
class Toolchain:
    prefix: Path

    def tool(self, name: str) -> Path:
        return self.prefix / "bin" / f"{MACHINE}-conda-linux-gnu-{name}"

    def patchelf(self, *arguments: str | Path) -> str:
        return output_of(self.prefix / "bin/patchelf", *arguments)


def pinned_packages() -> list[str]:
    if MACHINE not in CONDA_PLATFORMS:
        raise SystemExit(f"package: the archive and the wheel are for {' and '.join(CONDA_PLATFORMS)}, not {MACHINE}")
    lines = Path(__file__).with_name("toolchain.txt").read_text().splitlines()
    return [line.format(platform=CONDA_PLATFORMS[MACHINE]) for line in lines if line and not line.startswith("#")]


def install_toolchain(folder: Path) -> Toolchain:
    prefix = folder / "toolchain"
    pins = pinned_packages()
    finished = prefix / "pins.txt"
    if finished.exists() and finished.read_text().split() == pins:
        return Toolchain(prefix)
    if shutil.which("micromamba") is None:
        raise SystemExit("package: install micromamba, which fetches the compiler and libraries from conda-forge")

    # Ninja would not notice new headers and libraries, since they keep the dates that they were packed with.
    for stale in (prefix, folder / "build"):
        shutil.rmtree(stale, ignore_errors=True)
    # The licences stay in the downloads, so these are kept here and not in a cache that may be emptied.
    environment = {**os.environ, "CONDA_PKGS_DIRS": str(folder / "downloads")}
    create = ["micromamba", "create", "--quiet", "--yes", "--override-channels", "--channel", "conda-forge"]
    subprocess.run([*create, "--prefix", str(prefix), *pins], check=True, env=environment)
    finished.write_text("\n".join(pins))
    return Toolchain(prefix)


def link_headers(include: Path) -> None:
    """The whole of /usr/include would bring this machine's C library with it."""
    include.mkdir(exist_ok=True)
    for name in HEADERS:
        if not (include / name).is_symlink():
            (include / name).symlink_to(Path("/usr/include") / name)


def compile_tinygltf(toolchain: Toolchain, folder: Path) -> Path:
    """Debian's library needs a newer C library, but the header holds all of its code."""
    include = folder / "include"
    header = include / "tiny_gltf.h"
    code = folder / "build" / "tinygltf.o"
    if not code.exists() or code.stat().st_mtime < header.stat().st_ctime:
        code.parent.mkdir(exist_ok=True)
        options = ["-O1", "-DNDEBUG", "-w", "-fPIC", "-fvisibility=hidden", f"-I{include}", f"-I{include / 'stb'}"]
        options += [f"-D{name}_IMPLEMENTATION" for name in ("TINYGLTF", "STB_IMAGE", "STB_IMAGE_WRITE")]
        run(toolchain.tool("g++"), *options, "-x", "c++", "-c", header, "-o", code)
    return code


def build_and_install(toolchain: Toolchain, folder: Path, prefix: Path) -> None:
    build = folder / "build"
    link_headers(folder / "include")
    settings = {
        "CMAKE_CXX_COMPILER": toolchain.tool("g++"),
        "CMAKE_CXX_FLAGS": f"-isystem {folder / 'include'}",
        "CMAKE_PREFIX_PATH": f"{toolchain.prefix};{folder}",
        "CMAKE_IGNORE_PREFIX_PATH": "/usr;/usr/local;/",
        "CMAKE_INSTALL_LIBDIR": "lib",
        "TINYGLTF_LIBRARY": compile_tinygltf(toolchain, folder),
        "NOISEBAKE_IMAGE_MODULE": "OFF",
        **{f"NOISEBAKE_{module}_MODULE": "ON" for module in MODULES},
    }
    definitions = [f"-D{name}={value}" for name, value in settings.items()]
    run("cmake", "-S", ROOT, "-B", build, "-G", "Ninja", "--log-level=WARNING", *definitions)
    run("cmake", "--build", build, "--parallel", str(len(os.sched_getaffinity(0))), "--target", "noisebake")
    output_of("cmake", "--install", build, "--prefix", prefix)
