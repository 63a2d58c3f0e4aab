"""Simplex, Worley, Gabor and wavelet noise in double precision, by brute force from their definitions.

The random choices are noisebake's own, and are restated first. Points are arrays of shape (..., dims).
"""

import itertools

import numpy as np
from reference import EDGES
from scipy import ndimage

GOLDEN = 0x9E3779B97F4A7C15
# One half of Cook and DeRose's analysis filter, from the middle outward.
ANALYSIS = [0.655340, 0.033979, -0.243780, -0.025936, 0.103311, 0.011655, -0.044412, -0.005040]
ANALYSIS += [0.019120, 0.002172, -0.008233, -0.000938, 0.003546, 0.000410, -0.001528, 0.000334]


def scramble(word):
    """The finaliser of SplitMix64."""
    word = (word ^ word >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    word = (word ^ word >> 27) * 0x94D049BB133111EB % 2**64
    return word ^ word >> 31


def splitmix(seed, count):
    stream = scramble(scramble(seed) * GOLDEN % 2**64)
    return [scramble((stream + k * GOLDEN) % 2**64) for k in range(1, count + 1)]


def quick_hash(cells, seed):
    salt = splitmix(seed, 1)[0]
    words = cells.astype(np.uint32) * np.uint32([0x8DA6B343, 0xD8163841, 0xCB1AB31F, 0x165667B1][: cells.shape[-1]])
    words[..., :2] += np.uint32([salt % 2**32, salt >> 32])
    return np.bitwise_xor.reduce(words, axis=-1) * np.uint32(0x9E3779B1)


def remix(word):
    product = (word ^ word >> 15) * np.uint32(0x2C1B3C6D)
    return product ^ product >> 16


def centred(word):
    return word.astype(np.int32) / 2**32


def stray(word, dims):
    """A place within half a cell of the centre, each axis from its share of the bits."""
    return np.stack([centred(word << 32 // dims * axis) for axis in range(dims)], axis=-1)


def cells_around(points, reach):
    """As (..., cells, dims)."""
    steps = np.array(list(itertools.product(range(-reach, reach + 1), repeat=points.shape[-1])))
    return np.floor(points).astype(np.int64)[..., None, :] + steps


def simplex_gradients(word, dims):
    draw = (word >> (26 if dims == 4 else 28)).astype(int)
    signs = np.stack([2 * (draw >> bit & 1) - 1 for bit in range(4)], axis=-1)
    if dims == 2:
        angle = np.array([7, 5, 1, 3])[draw % 4] * np.pi / 16
        return np.stack([np.cos(angle), np.sin(angle)], axis=-1) * signs[..., [3, 2]]
    return EDGES[draw] if dims == 3 else signs * (1 - np.eye(4)[draw >> 4])


def simplex(points, seed=0):
    """Every lattice point nearby adds its kernel, so no simplex is ever chosen."""
    dims = points.shape[-1]
    skew = np.eye(dims) + (np.sqrt(dims + 1) - 1) / dims
    cells = cells_around(points @ skew, 2)
    apart = points[..., None, :] - cells @ np.linalg.inv(skew)
    falloff = np.maximum(0, 0.5 - (apart**2).sum(axis=-1)) ** 4
    ramps = (simplex_gradients(quick_hash(cells, seed), dims) * apart).sum(axis=-1)
    return (falloff * ramps).sum(axis=-1) * {2: 99.2, 3: 76.8, 4: 62.7}[dims]


def worley(points, metric, jitter, seed=0):
    """Each feature by name, from 9 cells along each axis in 2D, and 7 above."""
    dims = points.shape[-1]
    cells = cells_around(points, 4 if dims == 2 else 3)
    words = remix(quick_hash(cells, seed))
    apart = cells + 0.5 + jitter * stray(words, dims) - points[..., None, :]
    distances = np.linalg.norm(apart, {"euclidean": 2, "manhattan": 1, "chebyshev": np.inf}[metric], axis=-1)
    nearest = distances.argmin(axis=-1)[..., None]
    f1, f2 = np.moveaxis(np.partition(distances, 1, axis=-1)[..., :2], -1, 0)
    features = {"f1": f1, "f2": f2, "id": (remix(np.take_along_axis(words, nearest, -1)[..., 0]) >> 8) / 2**24}
    if metric == "euclidean":
        # The plane midway between points a and b lies (|b|^2 - |a|^2) / 2|b - a| from the origin.
        gaps = np.linalg.norm(apart - np.take_along_axis(apart, nearest[..., None], -2), axis=-1)
        with np.errstate(invalid="ignore"):
            features["edge"] = np.nanmin((distances**2 - f1[..., None] ** 2) / (2 * gaps), axis=-1)
    return features


def gabor(points, frequency=1, bandwidth=1, direction=None, seed=0):
    """Lagae et al. 2009, with a fixed count of impulses in each cell, and random phases in place of random weights."""
    dims, width = points.shape[-1], 0.25
    impulses = {2: 12, 3: 16}[dims]

    # The spectrum falls to half its height at two frequencies that lie `bandwidth` octaves apart.
    half_band = round(np.sqrt(2 * np.log(2)) / (2 * np.pi * width), 4)
    cycles = half_band * (2**bandwidth + 1) / (2**bandwidth - 1)
    points = points * frequency / cycles

    cells = cells_around(points, 2)
    total = 0
    for impulse in range(impulses):
        word = remix(remix(quick_hash(cells, seed)) + np.uint32(impulse * 0x9E3779B9 % 2**32))
        apart = points[..., None, :] - (cells + 0.5 + stray(word, dims))
        wave = remix(word)
        heading = random_heading(wave, dims) if direction is None else np.divide(direction, np.linalg.norm(direction))
        radius = np.linalg.norm(apart, axis=-1)
        envelope = np.exp(-(radius**2) / (2 * width**2)) * np.maximum(0, 1 - radius**8) ** 2
        total = total + envelope * np.cos(2 * np.pi * (cycles * (apart * heading).sum(axis=-1) + centred(wave)))

    # Campbell's theorem gives the variance. The noise has a deviation of 1/4.
    variance = impulses * (np.pi * width**2) ** (dims / 2) / 2
    return total.sum(axis=-1) / np.sqrt(variance) / 4


def random_heading(word, dims):
    angle = 2 * np.pi * centred(word << 10)
    height = 2 * centred(word << 21) * (dims == 3)
    ring = np.sqrt(1 - height**2)
    return np.stack([ring * np.cos(angle), ring * np.sin(angle), height][:dims], axis=-1)


def circulant(side, taps, first):
    return sum(tap * np.roll(np.eye(side), first + k, axis=0) for k, tap in enumerate(taps))


def refinement(side):
    """Each column is a quadratic B-spline of twice the width, in terms of the narrow ones."""
    return circulant(side, [0.25, 0.75, 0.75, 0.25], -2)[:, ::2]


def coarse_part(side):
    """Halves the resolution and doubles it again, as a matrix."""
    return refinement(side) @ circulant(side, ANALYSIS[::-1] + ANALYSIS, -16)[:, ::2].T


def wavelet(points, seed=0):
    """Cook and DeRose 2005, with two coefficients to the unit, each at the centre of its cell."""
    dims = points.shape[-1]
    side, gain = {2: (128, 1.35), 3: (32, 1.5)}[dims]
    fine = np.array([(word >> 11) / 2**53 - 0.5 for word in splitmix(seed, side**dims)]).reshape((side,) * dims).T
    coarse = fine
    for axis in range(dims):
        coarse = np.moveaxis(np.tensordot(coarse_part(side), coarse, (1, axis)), 0, axis)
    band = fine - coarse
    tile = band + np.roll(band, -(side // 2 + 1), range(dims))
    places = np.moveaxis(2 * points - 0.5, -1, 0)
    return gain * ndimage.map_coordinates(tile, places, order=2, prefilter=False, mode="grid-wrap")
