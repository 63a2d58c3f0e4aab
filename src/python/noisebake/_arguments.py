"""Python's values as the program's arguments. Whether a value makes sense is left to the program."""

from __future__ import annotations

import json
import numbers
import os
from collections.abc import Mapping, Sequence

from ._messages import failure

_JOINED_BY_X = ("size", "atlas")
_TAKING_PAIRS = ("set", "image")
_NUMPY_NAMES = {"uint8": "u8", "uint16": "u16", "float16": "f16", "float32": "f32"}
# These change what the program prints.
_RESERVED = ("json", "help")


def _plain(value: object) -> object:
    """NumPy's scalars and arrays as Python's numbers and lists."""
    return value.tolist() if hasattr(value, "tolist") else value


def _word(name: str, value: object) -> str:
    value = _plain(value)
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        return repr(float(value))
    if isinstance(value, (str, bytes, os.PathLike)):
        return os.fsdecode(value)
    raise TypeError(f"{name} cannot be of type {type(value).__name__}")


def _is_list(value: object) -> bool:
    return isinstance(value, Sequence) and not isinstance(value, (str, bytes))


def _text(name: str, value: object) -> str:
    value = _plain(value)
    if not isinstance(value, Sequence) or not _is_list(value):
        return _word(name, value)
    if not all(isinstance(_plain(item), numbers.Real) for item in value):
        hint = "; for several maps, call once for each, or give output={MAP: FILE, ...}" if name == "map" else ""
        raise TypeError(f"{name} got a list that is not of numbers{hint}")
    return ("x" if name in _JOINED_BY_X else ",").join(_word(name, item) for item in value)


def _option(name: str, text: str) -> list[str]:
    flag = "--" + name.replace("_", "-")
    # After a bare `--name=` the program would take the next argument for the value.
    return [flag + "=" + text] if text else [flag, ""]


def _pairs(name: str, pairs: object) -> list[str]:
    if not isinstance(pairs, Mapping):
        raise TypeError(f"{name} must be a dict of names and values, not {type(pairs).__name__}")
    arguments = []
    for key, value in pairs.items():
        if not isinstance(key, str) or "=" in key:
            raise TypeError(f"{key!r} cannot be a name in {name}")
        if value is not None:
            arguments += _option(name, key + "=" + _text(f"{name}[{key!r}]", value))
    return arguments


def _dtype_name(dtype: object) -> str:
    """The program's name for a NumPy type. Other text is passed on, since to NumPy "u8" means eight bytes."""
    if isinstance(dtype, str):
        return _NUMPY_NAMES.get(dtype, dtype)
    import numpy

    known = numpy.dtype(dtype)  # type: ignore[call-overload]
    return f"{known.kind}{8 * known.itemsize}"


def option_arguments(options: Mapping[str, object]) -> list[str]:
    arguments = []
    for name, value in options.items():
        if name in _RESERVED or not name.isidentifier():
            raise TypeError(f"render() got an unexpected keyword argument {name!r}")
        if name in _TAKING_PAIRS:
            arguments += _pairs(name, value)
        elif name == "dtype":
            arguments += _option(name, _dtype_name(value))
        elif name == "tile" and _plain(value) is False:
            arguments += _option(name, "none")
        else:
            arguments += _option(name, _text(name, value))
    return arguments


def _file(path: object) -> list[str]:
    if not isinstance(path, (str, bytes, os.PathLike)):
        raise TypeError(f"output must be a path, a list of paths, or a dict of maps and paths, and holds {path!r}")
    if os.fsdecode(path) == "-":
        raise failure("output cannot be '-'; leave it out to get an array")
    return _option("output", os.fsdecode(path))


def output_arguments(output: object) -> list[str]:
    arguments = []
    if isinstance(output, Mapping):
        for name, path in output.items():
            arguments += _option("map", _word("a map's name", name)) + _file(path)
    else:
        for path in output if isinstance(output, Sequence) and _is_list(output) else [output]:
            arguments += _file(path)
    if not arguments:
        raise failure("output names no file")
    return arguments


def _as_json(value: object) -> object:
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, numbers.Real) and not isinstance(value, numbers.Integral):
        return float(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError(f"a preset cannot hold a value of type {type(value).__name__}")


def source_arguments(source: object) -> tuple[list[str], bytes]:
    """The last arguments, and what goes to standard input."""
    if source is None:
        return [], b""
    if isinstance(source, Mapping):
        # Indented, so that a message quotes only the line at fault.
        return ["--", "-"], json.dumps(source, indent=2, default=_as_json).encode()
    if not isinstance(source, (str, os.PathLike)):
        raise TypeError(f"the source must be a name, a path or a dict, not {type(source).__name__}")
    name = os.fsdecode(source)
    # Path("./marble") forgets its folder, but must not turn into the built-in preset.
    if name in ("-", "--") or not (isinstance(source, str) or os.path.dirname(name)):
        name = os.path.join(os.curdir, name)
    return ["--", name], b""
