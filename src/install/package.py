"""`package.py WORK PACKAGES` makes the relocatable archive and the wheel in PACKAGES, building in WORK."""

import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

from pyproject_metadata import StandardMetadata

from bundle import GLIBC_FLOOR, bundle_libraries
from notices import gather_notices
from toolchain import MACHINE, ROOT, build_and_install, install_toolchain, output_of, run

NOTICES = "share/doc/noisebake/notices"
WHEEL_TAG = "py3-none-manylinux_{}_{}_{}".format(*GLIBC_FLOOR, MACHINE)


def read_version() -> str:
    (version,) = re.findall(r'kVersion.*"(\d+\.\d+\.\d+)"', (ROOT / "src/base/version.h").read_text())
    return str(version)


def make_archive(prefix: Path, packages: Path) -> None:
    archive = packages / f"{prefix.name}.tar.gz"
    as_anyone = ["--owner=0", "--group=0", "--numeric-owner", "--mode=go=u,go-w"]
    run("tar", "--create", "--gzip", "--sort=name", *as_anyone, "--file", archive, "-C", prefix.parent, prefix.name)


def describe_wheel(info: Path, version: str) -> None:
    project = {**tomllib.loads((ROOT / "pyproject.toml").read_text())["project"], "version": version, "dynamic": []}
    metadata = StandardMetadata.from_pyproject({"project": project}, ROOT)
    scripts = [f"{name} = {function}\n" for name, function in metadata.scripts.items()]
    (info / "METADATA").write_bytes(bytes(metadata.as_rfc822()))
    (info / "entry_points.txt").write_text("".join(["[console_scripts]\n", *scripts]))
    (info / "WHEEL").write_text(f"Wheel-Version: 1.0\nGenerator: noisebake\nRoot-Is-Purelib: false\nTag: {WHEEL_TAG}\n")


def make_wheel(prefix: Path, version: str, packages: Path) -> None:
    tree = prefix.with_name("wheel")
    shutil.copytree(ROOT / "src/python/noisebake", tree / "noisebake", ignore=shutil.ignore_patterns("__pycache__"))
    for folder in ("bin", "lib/noisebake"):
        shutil.copytree(prefix / folder, tree / "noisebake" / folder)
    info = tree / f"noisebake-{version}.dist-info"
    shutil.copytree(prefix / NOTICES, info / "licenses")
    describe_wheel(info, version)
    output_of(sys.executable, "-m", "wheel", "pack", "--dest-dir", packages, tree)


def main(work: Path, packages: Path) -> None:
    version = read_version()
    prefix = work / "staged" / "noisebake-{}-linux-{}-glibc{}.{}".format(version, MACHINE, *GLIBC_FLOOR)
    shutil.rmtree(prefix.parent, ignore_errors=True)
    packages.mkdir(parents=True, exist_ok=True)

    toolchain = install_toolchain(work)
    build_and_install(toolchain, work, prefix)
    gather_notices(toolchain, bundle_libraries(toolchain, prefix), prefix / NOTICES)
    make_archive(prefix, packages)
    make_wheel(prefix, version, packages)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        raise SystemExit(__doc__)
    try:
        main(Path(sys.argv[1]).resolve(), Path(sys.argv[2]).resolve())
    except subprocess.CalledProcessError as failure:
        raise SystemExit(f"package: {failure.cmd[0]} failed with exit code {failure.returncode}")
