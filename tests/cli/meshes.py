"""Small models for the tests and the benchmark, and writers of OBJ and GLB files. Here y is up, and so is v."""

import json
import struct
from dataclasses import dataclass
from pathlib import Path
from typing import Optional

import numpy as np


@dataclass
class Model:
    """One row to a vertex. The triangles run anticlockwise from outside. What is None is left out of the file."""
    positions: np.ndarray
    triangles: np.ndarray
    uvs: Optional[np.ndarray] = None
    normals: Optional[np.ndarray] = None
    tangents: Optional[np.ndarray] = None  # with the handedness as a fourth number; only GLB holds them


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def grid(columns, rows):
    """The UVs and the triangles of the unit square, cut into cells."""
    u, v = np.meshgrid(np.linspace(0, 1, columns + 1), np.linspace(0, 1, rows + 1))
    first = (np.arange(rows)[:, None] * (columns + 1) + np.arange(columns)).reshape(-1, 1)
    corners = first + [0, 1, columns + 2, 0, columns + 2, columns + 1]
    return np.stack([u.ravel(), v.ravel()], axis=1), corners.reshape(-1, 3)


def joined(models):
    starts = np.cumsum([0] + [len(model.positions) for model in models])

    def column(name):
        parts = [getattr(model, name) for model in models]
        return None if any(part is None for part in parts) else np.concatenate(parts)

    triangles = np.concatenate([model.triangles + start for model, start in zip(models, starts)])
    return Model(column("positions"), triangles, column("uvs"), column("normals"), column("tangents"))


def square(cells=1):
    """The position is (u, v, 0), and the normal is +z."""
    uvs, triangles = grid(cells, cells)
    return Model(np.pad(uvs, [(0, 0), (0, 1)]), triangles, uvs, np.tile([0.0, 0.0, 1.0], (len(uvs), 1)))


def cube(margin=0.03):
    """From 0 to 1. The islands are +x, +y, +z in the lower row and -x, -y, -z in the upper, each inset by `margin`."""
    uvs, triangles = grid(1, 1)
    cell = np.array([1 / 3, 1 / 2])
    faces = []
    for row, sign in enumerate([1, -1]):
        for axis in range(3):
            normal, right = sign * np.eye(3)[axis], np.eye(3)[(axis + 1) % 3]
            positions = 0.5 + normal / 2 + (uvs - 0.5) @ np.array([right, np.cross(normal, right)])
            island = cell * [axis, row] + margin + uvs * (cell - 2 * margin)
            faces.append(Model(positions, triangles, island, np.tile(normal, (4, 1))))
    return joined(faces)


def sphere(columns=32, rows=16):
    """Of radius 1 about the origin. Its 2 * columns * rows triangles include some without area, at the poles."""
    uvs, triangles = grid(columns, rows)
    around, down = 2 * np.pi * (uvs[:, 0] % 1), np.pi * (1 - uvs[:, 1])
    ring = np.sin(down).round(12)
    positions = np.stack([ring * np.sin(around), np.cos(down), ring * np.cos(around)], axis=1)
    return Model(positions, triangles, uvs, positions.copy())


def torus(columns=32, rows=16, tube=0.4):
    """A ring of radius 1 about the y axis, with 2 * columns * rows triangles that fill the UV square."""
    uvs, triangles = grid(columns, rows)
    around, across = 2 * np.pi * (uvs % 1).T
    ring = np.stack([np.sin(around), 0 * around, np.cos(around)], axis=1)
    normals = ring * np.cos(across)[:, None] + np.outer(np.sin(across), [0, 1, 0])
    return Model(ring + tube * normals, triangles, uvs, normals)


def write_obj(path, model):
    def lines(pattern, rows):
        return (pattern + "\n") * len(rows) % tuple(np.ravel(rows).tolist())

    has_uvs, has_normals = model.uvs is not None, model.normals is not None
    corner = " %d" + ("/%d" if has_uvs else "/" * has_normals) + "/%d" * has_normals
    with open(path, "w") as file:
        file.write(lines("v %.9g %.9g %.9g", model.positions))
        if has_uvs:
            file.write(lines("vt %.9g %.9g", model.uvs))
        if has_normals:
            file.write(lines("vn %.7g %.7g %.7g", model.normals))
        file.write(lines("f" + 3 * corner, np.repeat(np.add(model.triangles, 1), corner.count("%"), axis=1)))
    return Path(path)


def write_glb(path, model, name="model", node=None):
    """`node` adds members to the model's node, such as {"scale": [2, 2, 2]}."""
    data, views, accessors = bytearray(), [], []

    def add(values, dtype, target):
        values = np.asarray(values, dtype)
        views.append({"buffer": 0, "byteOffset": len(data), "byteLength": values.nbytes, "target": target})
        accessors.append({"bufferView": len(views) - 1, "count": len(values),
                          "componentType": {"<u2": 5123, "<u4": 5125, "<f4": 5126}[dtype],
                          "type": "SCALAR" if values.ndim == 1 else f"VEC{values.shape[1]}"})
        data.extend(values.tobytes() + bytes(-values.nbytes % 4))
        return len(accessors) - 1

    downward_uvs = None if model.uvs is None else np.multiply(model.uvs, [1, -1]) + [0, 1]
    columns = {"POSITION": model.positions, "NORMAL": model.normals, "TEXCOORD_0": downward_uvs,
               "TANGENT": model.tangents}
    attributes = {key: add(values, "<f4", 34962) for key, values in columns.items() if values is not None}
    positions = np.asarray(model.positions, np.float32)
    accessors[0].update(min=positions.min(axis=0).tolist(), max=positions.max(axis=0).tolist())
    indices = add(np.ravel(model.triangles), "<u2" if len(positions) < 65535 else "<u4", 34963)
    text = json.dumps({
        "asset": {"version": "2.0"}, "scene": 0, "scenes": [{"nodes": [0]}],
        "nodes": [{"name": name, "mesh": 0, **(node or {})}],
        "meshes": [{"name": name, "primitives": [{"attributes": attributes, "indices": indices}]}],
        "accessors": accessors, "bufferViews": views, "buffers": [{"byteLength": len(data)}]}).encode()
    text += b" " * (-len(text) % 4)
    Path(path).write_bytes(struct.pack("<4sII", b"glTF", 2, 28 + len(text) + len(data))
                           + struct.pack("<I4s", len(text), b"JSON") + text
                           + struct.pack("<I4s", len(data), b"BIN\0") + data)
    return Path(path)
