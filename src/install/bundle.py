"""Copies into an installation every library that it needs, apart from the C library."""

import re
import shutil
from pathlib import Path

from private_runtime import make_runtime_private
from toolchain import Toolchain, output_of, run

GLIBC_FLOOR = (2, 17)
C_LIBRARY = re.compile(r"(libc|libm|libdl|librt|libpthread|ld-linux-[\w-]+)\.so\.\d")


def private_name(soname: str) -> str:
    """An OpenCL driver asks for the host's libstdc++ or zlib, which may be newer. It must not be handed ours."""
    return soname.replace(".so", "-noisebake.so", 1)


def check_floor(toolchain: Toolchain, binary: Path) -> None:
    _, _, references = output_of(toolchain.tool("objdump"), "-p", binary).partition("Version References:")
    for version in re.findall(r"\bGLIBC_(\S+)", references):
        if not version[0].isdigit() or tuple(map(int, version.split("."))) > GLIBC_FLOOR:
            raise SystemExit(f"package: {binary.name} needs GLIBC_{version}, which is above the packages' floor")


def bundle_libraries(toolchain: Toolchain, prefix: Path) -> list[Path]:
    """Returns the toolchain's files that were copied."""
    program = prefix / "bin/noisebake"
    libraries = prefix / "lib/noisebake"
    originals = []
    waiting = [program, *sorted(libraries.iterdir())]
    while waiting:
        binary = waiting.pop()
        # Stripping comes first, since strip can damage what patchelf has rearranged.
        run(toolchain.tool("strip"), "--strip-unneeded", binary)
        check_floor(toolchain, binary)
        make_runtime_private(binary)

        for soname in toolchain.patchelf("--print-needed", binary).split():
            if C_LIBRARY.fullmatch(soname):
                continue
            toolchain.patchelf("--replace-needed", soname, private_name(soname), binary)
            copy = libraries / private_name(soname)
            if not copy.exists():
                originals.append((toolchain.prefix / "lib" / soname).resolve())
                shutil.copyfile(originals[-1], copy)
                waiting.append(copy)

        if binary != program:
            toolchain.patchelf("--set-soname", binary.name, binary)
        toolchain.patchelf("--set-rpath", "$ORIGIN/../lib/noisebake" if binary == program else "$ORIGIN", binary)
    return originals
