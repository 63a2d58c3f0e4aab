"""Gathers the licence notices of what the archive and the wheel carry, from the packages that supplied it."""

import json
import re
import shutil
from pathlib import Path

from toolchain import HEADERS, Toolchain, output_of

COMMON_LICENCES = Path("/usr/share/common-licenses")
NOTICE_NAME = re.compile(r"LICENSE|README\.ijg|RUNTIME\.LIBRARY\.EXCEPTION")


def conda_notices(toolchain: Toolchain, libraries: list[Path]) -> dict[str, list[Path]]:
    notices = {}
    unclaimed = {str(library.relative_to(toolchain.prefix.resolve())) for library in libraries}
    for record in (toolchain.prefix / "conda-meta").glob("*.json"):
        package = json.loads(record.read_text())
        if unclaimed.isdisjoint(package["files"]):
            continue
        unclaimed.difference_update(package["files"])
        files = [path for path in Path(package["extracted_package_dir"], "info/licenses").rglob("*") if path.is_file()]
        files += [toolchain.prefix / name for name in package["files"] if NOTICE_NAME.match(Path(name).name)]
        if not files:
            raise SystemExit(f"package: {package['name']} has no licence file. Delete {toolchain.prefix} and try again")
        # GCC's packages hold only the exception, and not the licence that it is an exception to.
        if package["license"].startswith("GPL-3.0"):
            files.append(COMMON_LICENCES / "GPL-3")
        notices[f"{package['name']}-{package['version']}"] = files
    if unclaimed:
        raise SystemExit(f"package: no package accounts for {', '.join(sorted(unclaimed))}")
    return notices


def debian_notices() -> dict[str, list[Path]]:
    notices = {}
    # conda-forge gives Assimp's own licence alone. Debian's notice also lists code that Assimp has taken in.
    for package in [*HEADERS.values(), "libassimp-dev"]:
        notice = Path("/usr/share/doc", package, "copyright")
        cited = re.findall(r"common-licenses/([\w.-]*\w)", notice.read_text())
        version = output_of("dpkg-query", "--show", "--showformat=${source:Upstream-Version}", package)
        notices[f"{package}-{version}"] = [notice, *(COMMON_LICENCES / name for name in cited)]
    return notices


def gather_notices(toolchain: Toolchain, libraries: list[Path], folder: Path) -> None:
    for package, files in {**conda_notices(toolchain, libraries), **debian_notices()}.items():
        (folder / package).mkdir(parents=True)
        for file in files:
            shutil.copyfile(file, folder / package / file.name)
