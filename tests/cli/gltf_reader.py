"""Reads .glb and .gltf files by the glTF 2.0 specification."""

import base64
import json
import struct
from pathlib import Path

import numpy as np


def read_gltf(path):
    """The document, and a function from the number of a buffer view to its bytes."""
    whole = Path(path).read_bytes()
    if whole.startswith(b"glTF"):
        version, length, text_length, kind = struct.unpack_from("<III4s", whole, 4)
        assert (version, length, text_length % 4, kind) == (2, len(whole), 0, b"JSON")
        assert struct.unpack_from("<I4s", whole, 20 + text_length) == (length - text_length - 28, b"BIN\0")
        document, buffer = json.loads(whole[20:][:text_length]), whole[28:][text_length:]
    else:
        document = json.loads(whole)
        buffer = base64.b64decode(document["buffers"][0]["uri"].split(",")[1])
    views = [(view.get("byteOffset", 0), view["byteLength"]) for view in document["bufferViews"]]
    return document, [buffer[first:][:length] for first, length in views]


def read_model(path):
    """The document, its one primitive's arrays by name, and its buffer views, as the glTF specification lays them."""
    document, views = read_gltf(path)
    (primitive,) = document["meshes"][0]["primitives"]

    def array(number):
        accessor = document["accessors"][number]
        dtype = np.dtype({5123: "<u2", 5125: "<u4", 5126: "<f4"}[accessor["componentType"]])
        width = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4}[accessor["type"]]
        stride = document["bufferViews"][accessor["bufferView"]].get("byteStride", width * dtype.itemsize)
        values = np.ndarray(
            (accessor["count"], width),
            dtype,
            views[accessor["bufferView"]],
            accessor.get("byteOffset", 0),
            (stride, dtype.itemsize),
        )
        if "min" in accessor:
            assert np.array_equal(np.float32([accessor["min"], accessor["max"]]), [values.min(0), values.max(0)])
        return values

    assert "min" in document["accessors"][primitive["attributes"]["POSITION"]]
    arrays = {name: array(number) for name, number in primitive["attributes"].items()}
    return document, {**arrays, "triangles": array(primitive["indices"]).reshape(-1, 3)}, views
