"""The docs tell the truth, and the source keeps its shape."""

import os
import re
import subprocess
from pathlib import Path

import pytest
from tool import BUILD, NOISES, PRESETS, ROOT, WRITES_VDB, run

pytestmark = pytest.mark.long

LEVELS = [
    {"platform"},
    {"base"},
    {"blocks"},
    {"graph", "image"},
    {"noise", "mesh", "codegen", "analysis", "terminal"},
    {"plan", "module"},
    {"lang", "cpu", "gpu", "domain"},
    {"filter"},
    {"preset", "engine"},
    {"material", "output"},
    {"render"},
    {"settle", "export"},
    {"bake"},
    {"cli"},
]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_folders_include_only_from_lower_levels():
    level = {folder: number for number, folders in enumerate(LEVELS) for folder in folders}
    for path in [*(ROOT / "src").glob("*/*.cpp"), *(ROOT / "src").glob("*/*.h")]:
        own = path.parent.name
        for folder in re.findall(r'#include "(\w+)/', path.read_text()):
            assert folder in (own, "generated") or level[folder] < level[own], path


def test_only_the_platform_folder_reaches_the_operating_system():
    # Standard C++ headers have no extension, so any other header must belong to a library that is named here.
    libraries = ("CL/", "CLI/", "OpenImageIO/", "hwy/", "kissfft/", "nlohmann/", "openvdb/", "stb/", "tbb/", "webp/")
    libraries += ("Iex", "Imf", "astcenc.h", "openexr.h", "xbyak/", "omp.h", "openjpeg.h", "tiffio.h", "zlib.h")
    libraries += ("tiny_gltf.h", "assimp/")
    found = []
    for path in [*(ROOT / "src").glob("*/*.cpp"), *(ROOT / "src").glob("*/*.h")]:
        if path.parent.name == "platform":
            continue
        text = path.read_text()
        headers = re.findall(r"#include <(.+\..+|csignal)>", text)
        found += [(path, header) for header in headers if not header.startswith(libraries)]
        found += [(path, name) for name in re.findall(r'"/(?:proc|dev|sys)/[^"]*"', text)]
    assert found == []


def test_options_are_judged_in_one_place():
    """Below settle, nothing reads an option by its spelling."""
    knowing = {
        path.parent.name for path in (ROOT / "src").glob("*/*.*") if re.search(r"\b(Request|Job)\b", path.read_text())
    }
    assert knowing == {"preset", "settle", "bake", "cli"}


def test_the_function_reference_is_current():
    assert (ROOT / "docs/functions.md").read_bytes() == run("functions", "--markdown").stdout, "run ./dev docs"
    assert {path.stem for path in (ROOT / "docs/images/noises").iterdir()} == set(NOISES)


def test_the_gallery_is_complete_and_small():
    text = (ROOT / "docs/gallery.md").read_text()
    assert [name for name, preset in PRESETS.items() if preset["description"] not in text] == [], "run ./dev docs"
    assert sum(path.stat().st_size for path in (ROOT / "docs").rglob("*")) < 3_000_000


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r'(?:\]\(|src=")(?!http)([^)#"]+)', page.read_text())
    assert [link for link in links if not (page.parent / link).exists()] == []


@pytest.mark.parametrize(
    "name",
    [
        "README.md",
        "docs/tutorial.md",
        "docs/ageing.md",
        "docs/presets.md",
        "docs/language.md",
        "docs/recipes.md",
        "docs/filters.md",
        "docs/shapes.md",
        "docs/cells.md",
        "docs/formats.md",
        "docs/engines.md",
        "docs/tiling.md",
        "docs/sampling.md",
        "docs/meshes.md",
        "docs/volumes.md",
        "docs/noise.md",
        "docs/porting.md",
        "docs/performance.md",
    ],
)
def test_the_commands_of_a_page_work(name):
    """A JSON block is saved under the name in its first comment. Every `noisebake` line of a shell block is run."""
    if re.search(r"^noisebake .*\.vdb", (ROOT / name).read_text(), re.M) and not WRITES_VDB:
        pytest.skip("this build leaves the VDB module out")
    Path("examples").symlink_to(ROOT / "examples")
    ran = 0
    for kind, block in re.findall(r"```(sh|jsonc)\n(.*?)```", (ROOT / name).read_text(), re.S):
        if kind == "jsonc":
            Path(re.match(r"// (\S+)", block)[1]).write_text(block)
        for line in re.findall(r"^noisebake .*", block.replace("\\\n", ""), re.M):
            if "--watch" not in line:
                done = subprocess.run(
                    ["bash", "-c", line],
                    capture_output=True,
                    text=True,
                    check=False,
                    env=dict(os.environ, PATH=f"{BUILD}:{os.environ['PATH']}"),
                )
                assert done.returncode == 0 and "warning" not in done.stderr, line + done.stderr
                ran += 1
    assert ran > 0
