"""The noises whose random choices are our own still follow their papers, in the grid kernels and the general ones."""

import numpy as np
import own_noises
import pytest
import reference
from tool import field, grid

ORIGIN = (-3.1, -2.3, 0.37)
# A shear takes the noise off the grid. Each kernel gets a seed of its own.
both_kernels = pytest.mark.parametrize("shear, seed", [(0, 0), (0.25, 7)])


class Box:
    """A render whose noise takes (x + shear * y, y, z, 0.7 - z), cut to its dimensions."""

    def __init__(self, size, extent, dims, shear, seed):
        self.options = ["x".join(map(str, size)), "--origin", ",".join(map(str, ORIGIN)), "--extent", extent]
        self.options += ["--seed", seed]
        self.arguments = ", ".join([f"x + {shear} * y", "y", "z", "0.7 - z"][:dims])
        self.solid = grid(size, ORIGIN, extent)
        self.dims, self.shear = dims, shear

    def points(self, solid):
        x, y, z = np.moveaxis(solid, -1, 0)
        return np.stack([x + self.shear * y, y, z, 0.7 - z][: self.dims], axis=-1)

    def assert_follows(self, name, options, definition, tolerance):
        def defined(solid):
            return definition(self.points(solid))

        noise = f"{name}({self.arguments}{options})"
        np.testing.assert_allclose(field(noise, *self.options), defined(self.solid), rtol=0, atol=tolerance)
        slopes = reference.slopes(defined, self.solid[0, ::4])
        found = field(f"gradient({noise})", *self.options)[0, ::4]
        np.testing.assert_allclose(found, slopes, rtol=0, atol=20 * tolerance)


@both_kernels
@pytest.mark.parametrize("dims", [2, 3, 4])
def test_simplex(dims, shear, seed):
    box = Box((37, 21, 2), 6, dims, shear, seed)
    box.assert_follows("simplex", "", lambda points: own_noises.simplex(points, seed), 1e-5)


@both_kernels
@pytest.mark.parametrize("metric", ["euclidean", "manhattan", "chebyshev"])
@pytest.mark.parametrize(
    "dims, size, extent, jitter",
    [
        # Many cells, to meet the rare ones that a short search gets wrong.
        (2, (160, 150, 1), 90, 1),
        (3, (40, 35, 3), 30, 1),
        (4, (17, 15, 2), 13, 1),
        # Many samples to a cell, which then share its points.
        (2, (70, 45, 1), 5, 0.6),
        (3, (70, 21, 1), 5, 1),
    ],
)
def test_worley(dims, size, extent, jitter, metric, shear, seed):
    box = Box(size, extent, dims, shear, seed)
    features = own_noises.worley(box.points(box.solid), metric, jitter, seed)
    is_clear = features["f2"] - features["f1"] > 1e-4  # on a border, rounding picks the cell
    assert is_clear.mean() > 0.99
    for feature, expected in features.items():
        found = field(f"worley({box.arguments}, feature={feature}, metric={metric}, jitter={jitter})", *box.options)
        found = found.reshape(expected.shape)
        np.testing.assert_allclose(found[is_clear], expected[is_clear], rtol=0, atol=2e-5, err_msg=feature)


@both_kernels
@pytest.mark.parametrize(
    "dims, options, given",
    [
        (2, "", {}),
        (3, "", {}),
        (2, ", frequency=3, bandwidth=0.5", {"frequency": 3, "bandwidth": 0.5}),
        (2, ", direction=1", {"direction": [np.cos(1), np.sin(1)]}),
        (3, ", bandwidth=2, direction=vec3(1, -2, 3)", {"bandwidth": 2, "direction": [1, -2, 3]}),
    ],
)
def test_gabor(dims, options, given, shear, seed):
    box = Box((19, 13, 2), 8, dims, shear, seed)
    box.assert_follows("gabor", options, lambda points: own_noises.gabor(points, seed=seed, **given), 2e-5)


@both_kernels
@pytest.mark.parametrize("dims", [2, 3])
def test_wavelet(dims, shear, seed):
    box = Box((67, 45, 2), 20, dims, shear, seed)
    box.assert_follows("wavelet", "", lambda points: own_noises.wavelet(points, seed), 2e-5)


def test_the_wavelet_filter_is_the_least_squares_one():
    """Guards the reference's copy of the taps. The last one departs from the endless filter, which it cuts short."""
    refine = own_noises.refinement(128)
    overlaps = own_noises.circulant(128, np.array([1, 26, 66, 26, 1]) / 120, -2)
    taps = np.linalg.solve(refine.T @ overlaps @ refine, refine.T @ overlaps)[0]
    np.testing.assert_allclose(own_noises.ANALYSIS[:15], taps[:15], atol=1e-5)
