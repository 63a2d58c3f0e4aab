"""Lays the Python package out as a wheel does, from links to its sources and to a built program."""

from pathlib import Path

SOURCES = Path(__file__).resolve().parents[2] / "src/python/noisebake"


def link_package(folder, program):
    """Afterwards `folder` can go on Python's path."""
    package = Path(folder) / "noisebake"
    (package / "bin").mkdir(parents=True)
    (package / "bin/noisebake").symlink_to(program)
    for source in SOURCES.glob("*.py"):
        (package / source.name).symlink_to(source)
    return package
