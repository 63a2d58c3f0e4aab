"""The benchmark: `bench.py BUILD [SECTION...]` prints Markdown tables, all from one run.

A section is a module in sections/ with a function `run`, which is called in an empty folder.
"""

import importlib
import os
import sys
import tempfile

SECTIONS = """
    kernels files threads materials library meshes features loops filters memory mips blocks baking opencl
    noises compiling python
""".split()


def main():
    chosen = sys.argv[2:] or SECTIONS
    if len(sys.argv) < 2 or not set(chosen) <= set(SECTIONS):
        sys.exit(f"usage: bench.py BUILD [SECTION...]\nThe sections are: {' '.join(SECTIONS)}")
    os.environ["NOISEBAKE_BUILD"] = sys.argv[1]
    for section in [importlib.import_module(f"sections.{name}") for name in chosen]:
        with tempfile.TemporaryDirectory() as folder:
            os.chdir(folder)
            section.run()


if __name__ == "__main__":
    main()
