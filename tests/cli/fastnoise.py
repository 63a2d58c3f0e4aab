"""FastNoiseLite's OpenSimplex2 noises and fractals in double precision, by brute force over the lattice."""

import itertools

import numpy as np

PRIMES = np.array([501125321, 1136930381, 1720413743])
ANGLES = np.radians([*np.tile(np.arange(7.5, 360, 15), 5), *np.arange(22.5, 360, 45)])
PLANE_GRADIENTS = np.stack([np.sin(ANGLES), np.cos(ANGLES)], axis=-1)
CUBE_EDGES = [np.insert([a, b], zero, 0) for zero in range(3) for b in (1, -1) for a in (1, -1)]
SPACE_GRADIENTS = np.array(CUBE_EDGES * 5 + [CUBE_EDGES[k] for k in (8, 1, 9, 3)])


def ramps(cells, apart, seed, squared_radius):
    """What each lattice point adds."""
    dims = cells.shape[-1]
    h = (np.bitwise_xor.reduce(cells.astype(np.int64) * PRIMES[:dims], axis=-1) ^ seed) % 2**32 * 0x27D4EB2D % 2**32
    h ^= h >> 15
    gradients = PLANE_GRADIENTS[h % 256 // 2] if dims == 2 else SPACE_GRADIENTS[h % 256 // 4]
    return np.maximum(squared_radius - (apart**2).sum(-1), 0) ** 4 * (gradients * apart).sum(-1)


def in_plane(points, smooth, seed):
    skewed = points + points.sum(-1, keepdims=True) * (3**0.5 - 1) / 2
    cells = np.floor(skewed)[..., None, :] + list(itertools.product(range(-1, 3), repeat=2))
    apart = points[..., None, :] - (cells - cells.sum(-1, keepdims=True) * (3 - 3**0.5) / 6)
    squared_radius, scale = (2 / 3, 18.24196194486065) if smooth else (0.5, 99.83685446303647)
    return ramps(cells, apart, seed, squared_radius).sum(-1) * scale


def cube_around(points):
    """The corners, nearest first: corner k lies across axis a where bit a of k is set. Then the offsets from them."""
    nearest = np.round(points)[..., None, :]
    steps = np.array(list(itertools.product((0, 1), repeat=3)))[:, ::-1]
    cells = nearest + steps * np.where(points[..., None, :] < nearest, -1, 1)
    return cells, points[..., None, :] - cells


def in_space(points, smooth, seed):
    turned = points.sum(-1, keepdims=True) * 2 / 3 - points
    first, second = cube_around(turned), cube_around(turned + 0.5)
    if smooth:
        terms = ramps(*second, seed + 1293373, 0.75)
        terms[..., [1, 2, 4]] *= (first[1][..., [1, 2, 4], :] ** 2).sum(-1) >= 0.75
        return (ramps(*first, seed, 0.75) + terms).sum(-1) * 9.046026385208288
    total = 0
    for (cells, apart), own_seed in ((first, seed), (second, ~seed)):
        two_nearest = (apart**2).sum(-1).argsort(kind="stable")[..., :2]
        total = total + np.take_along_axis(ramps(cells, apart, own_seed, 0.6), two_nearest, -1).sum(-1)
    return total * 32.69428253173828


def open_simplex(points, smooth=False, seed=0):
    return (in_plane if points.shape[-1] == 2 else in_space)(points, smooth, seed)


def fractal(kind, points, smooth=True, seed=0, octaves=5, lacunarity=2, gain=0.5, strength=2):
    """The defaults are Godot's."""
    total = 0
    for k in range(octaves):
        n = open_simplex(points * lacunarity**k, smooth, seed + k)
        swing = (n + 1) * strength % 2
        shapes = {"fbm": n, "ridged": 1 - 2 * np.abs(n), "ping_pong": 2 * np.where(swing < 1, swing, 2 - swing) - 1}
        total = total + gain**k * shapes[kind]
    return total / sum(abs(gain) ** k for k in range(octaves))
