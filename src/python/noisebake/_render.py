"""noisebake.render."""

from __future__ import annotations

import ast
import json
import os
import re
import sys
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Union, overload

import numpy
from numpy.typing import NDArray

from ._arguments import option_arguments, output_arguments, source_arguments
from ._messages import INTERNAL, RenderWarning, failure
from ._run import Run

File = Union[str, "os.PathLike[str]"]
Source = Union[File, Mapping[str, Any], None]
Output = Union[File, Sequence[File], Mapping[str, File]]

_NPY_MAGIC = b"\x93NUMPY\x01\x00"


@overload
def render(source: Source = None, *, expr: str | None = None, output: Output, **options: object) -> list[Path]:
    """Writes files."""


@overload
def render(source: Source = None, *, expr: str | None = None, output: None = None, **options: object) -> NDArray[Any]:
    """Makes an array."""


def render(
    source: Source = None, *, expr: str | None = None, output: Output | None = None, **options: object
) -> NDArray[Any] | list[Path]:
    """Renders a texture, and returns its samples as an .npy file would hold them: ([depth,] height, width[, channels]).

    `source` is a built-in preset's name, the path of a preset, or a preset as a dict; or give an expression as `expr`.
    The options are those of `noisebake render --help`, with underscores for dashes. Samples are float32 unless `dtype`
    says otherwise. With `output` (a path, a list of paths, or a dict of maps and paths) it writes files instead, and
    returns their paths.

    Raises noisebake.Error if the render fails. The program's warnings become noisebake.RenderWarning.
    """
    options["expr"] = expr
    options = {name: value for name, value in options.items() if value is not None}
    operands, given = source_arguments(source)
    result: NDArray[Any] | list[Path]
    if output is None:
        result, said = _make_array(options, operands, given)
    else:
        result, said = _write_files(output, options, operands, given)
    _pass_on(said)
    return result


def program_version() -> str:
    with Run(["--version", "--json"]) as run:
        return str(json.loads(run.finish()[0])["version"])


def _make_array(options: dict[str, object], operands: list[str], given: bytes) -> tuple[NDArray[Any], str]:
    if options.get("format", "npy") != "npy":
        raise failure(f"format={options['format']!r} is for files; give output= too, or leave it out for an array")
    # A map may prefer integers for its files, as heights do.
    options = {"dtype": "f32", **options, "format": "npy"}
    with Run(["render", *option_arguments(options), "--output=-", *operands], given) as run:
        array = _read_npy(run)
        # A fault such as a NaN may be reported after the last sample.
        rest, said = run.finish()
    if array is None or rest:
        raise failure("the program's output is not one array", INTERNAL)
    return array, said


def _read_npy(run: Run) -> NDArray[Any] | None:
    """None if the output ends early."""
    start = bytearray(len(_NPY_MAGIC) + 2)
    if not run.fill(memoryview(start)) or not start.startswith(_NPY_MAGIC):
        return None
    header = bytearray(int.from_bytes(start[-2:], "little"))
    if not run.fill(memoryview(header)):
        return None
    fields = ast.literal_eval(header.decode())
    array = numpy.empty(fields["shape"], fields["descr"])
    return array if run.fill(array.reshape(-1).view(numpy.uint8).data) else None


def _write_files(
    output: Output, options: dict[str, object], operands: list[str], given: bytes
) -> tuple[list[Path], str]:
    if isinstance(output, Mapping) and "map" in options:
        raise failure("map= would have no effect, since output names the map of each file")
    with Run(["render", "--json", *option_arguments(options), *output_arguments(output), *operands], given) as run:
        report, said = run.finish()
    return _paths_in(report), said


def _paths_in(report: bytes) -> list[Path]:
    """The report spells a byte that is not UTF-8 as an escape, just like the control character of that number."""

    def paths(text: bytes) -> list[Path]:
        return [Path(file["path"]) for file in json.loads(os.fsdecode(text))["files"]]

    def as_byte(escape: re.Match[bytes]) -> bytes:
        return bytes([int(escape[1], 16)]) if escape[1] else escape[0]

    with_bytes = re.sub(rb"\\u00([89a-f][0-9a-f])|\\.", as_byte, report)
    return [raw if raw == plain or raw.exists() else plain for raw, plain in zip(paths(with_bytes), paths(report))]


def _pass_on(said: str) -> None:
    """A message goes on over the indented lines after it. All but the warnings come from verbose=True."""
    for message in re.findall(r"^\S.*(?:\n[ \t].*)*", said, re.MULTILINE):
        if re.match(r".*: warning: |and \d+ more warnings", message):
            warnings.warn(message, RenderWarning, stacklevel=3)
        else:
            print(message, file=sys.stderr)
