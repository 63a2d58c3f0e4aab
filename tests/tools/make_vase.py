"""Writes the sample model: `make_vase.py examples/vase.glb`. It is a fluted vase, one unit high, standing on y = 0."""

import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "cli"))
from meshes import Model, grid, joined, unit, write_glb  # noqa: E402

FLUTES = 16
MARGIN = 0.012  # between islands, in UV units

# Control points of the outline, as (radius, height). Close points make a sharp turn.
UNDERSIDE = [(0, 0), (0.17, 0)]
FOOT = [(0.17, 0), (0.2, 0), (0.2, 0.036), (0.16, 0.032), (0.1, 0.06), (0.082, 0.115), (0.124, 0.13),
        (0.108, 0.158)]
BELLY = [(0.108, 0.158), (0.19, 0.22), (0.29, 0.38), (0.33, 0.53), (0.305, 0.625)]
NECK = [(0.305, 0.625), (0.322, 0.632), (0.314, 0.662), (0.292, 0.665), (0.25, 0.73), (0.125, 0.775), (0.105, 0.87),
        (0.155, 0.945), (0.215, 0.958), (0.218, 1.005), (0.17, 1)]
INSIDE = [(0.17, 1), (0.125, 0.96), (0.08, 0.88), (0.095, 0.74), (0, 0.72)]


def rounded(points, cuts):
    """Cuts every corner of a polyline, as Chaikin did, and keeps its ends."""
    points = np.array(points, float)
    for _ in range(cuts):
        pairs = np.stack([0.75 * points[:-1] + 0.25 * points[1:], 0.25 * points[:-1] + 0.75 * points[1:]], axis=1)
        points = np.vstack([points[0], pairs.reshape(-1, 2)[1:-1], points[-1]])
    return points


def lengths_along(outline):
    return np.concatenate([[0], np.cumsum(np.linalg.norm(np.diff(outline, axis=0), axis=1))])


def turned(outline, columns, flute_depth=0.0):
    """The surface that the outline sweeps, with the share of a turn and the length along the outline as its UVs."""
    uvs, triangles = grid(columns, len(outline) - 1)
    along = lengths_along(outline)[:, None]
    angle = 2 * np.pi * np.arange(columns) / columns
    fade = np.sin(np.pi * along / along[-1]).round(9) ** 0.4
    radius = outline[:, :1] * (1 - flute_depth * fade * np.abs(np.sin(angle * FLUTES / 2)))
    points = np.stack([-radius * np.sin(angle), outline[:, 1:] + 0 * angle, -radius * np.cos(angle)], axis=-1)
    around = np.roll(points, -1, axis=1) - np.roll(points, 1, axis=1)
    normals = np.cross(around, np.gradient(points, axis=0))
    normals[outline[:, 0] == 0] = [0, np.sign(outline[0, 0] - outline[-1, 0]), 0]
    uvs[:, 1] = np.repeat(along, columns + 1)
    positions, normals = (np.hstack([rows, rows[:, :1]]).reshape(-1, 3) for rows in (points, unit(normals)))
    a, b, c = positions[triangles.T]
    return Model(positions, triangles[np.cross(b - a, c - a).any(axis=1)], uvs, normals)


def band(model, left, bottom, right, top):
    """Unrolls the surface into a rectangle of the image."""
    shares = model.uvs / model.uvs.max(axis=0)
    model.uvs = np.add([left, bottom], MARGIN) + shares * (np.array([right - left, top - bottom]) - 2 * MARGIN)
    return model


def disc(model, centre, radius):
    """Lays a surface that has a pole into a circle of the image."""
    share = model.uvs[:, 1] / model.uvs[:, 1].max()
    starts_at_pole = not model.positions[0, [0, 2]].any()
    angle = 2 * np.pi * (model.uvs[:, 0] % 1) * (-1 if starts_at_pole else 1)
    distance = (radius - MARGIN) * (share if starts_at_pole else 1 - share)
    model.uvs = centre + distance[:, None] * np.stack([np.cos(angle), np.sin(angle)], axis=1)
    return model


def vase():
    return joined([
        disc(turned(rounded(UNDERSIDE, 0), 48), (0.68, 0.08), 0.08),
        band(turned(rounded(FOOT, 1), 48), 0, 0, 0.6, 0.24),
        band(turned(rounded(BELLY, 2), 6 * FLUTES, flute_depth=0.1), 0, 0.24, 1, 0.61),
        band(turned(rounded(NECK, 1), 48), 0, 0.61, 1, 1),
        disc(turned(rounded(INSIDE, 0), 48), (0.88, 0.12), 0.12),
    ])


if __name__ == "__main__":
    write_glb(sys.argv[1], vase(), name="vase")
