"""Whatever averages samples mixes only what belongs together."""

import numpy as np
import pytest
from tool import field, read, run

YELLOW_BARS = "mod(index.x, 2) < 1 ? #ffff00ff : #00000000"
FINE_BARS = "fract(x * 8) < 0.5 ? #ffff00ff : #0000ff40"


def level(path, number):
    return read(path, level=number)[0]


@pytest.mark.parametrize("options, yellow", [((), 255), (("--alpha", "opacity"), 255), (("--alpha", "packed"), 188)])
def test_mips_weight_colours_by_alpha(options, yellow):
    run("render", "-e", YELLOW_BARS, "--size", 8, "--tile", "x", "--mips", "--dtype", "u8", "-o", "a.tx", *options)
    for number in (1, 2, 3):
        assert (level("a.tx", number) == [yellow, yellow, 0, 128]).all()


def test_mips_keep_the_colour_of_what_is_wholly_transparent():
    run("render", "-e", "vec4(#ff8000, 0 * x)", "--size", 8, "--mips", "--dtype", "u8", "-o", "a.tx")
    assert (level("a.tx", 2) == [255, 128, 0, 0]).all()


@pytest.mark.parametrize("device", ["cpu", "opencl"])
def test_sub_samples_weight_colours_by_alpha(device):
    faint = 0x40 / 255
    weighted = np.array([1, 1, faint, 0]) / (1 + faint) + [0, 0, 0, (1 + faint) / 2]
    assert np.allclose(field(FINE_BARS, 8, "--samples", 2, "--device", device), weighted, atol=1e-6)


@pytest.mark.parametrize("options", [("--alpha", "packed"), ("--type", "data")])
def test_a_fourth_channel_that_is_no_opacity_weights_nothing(options):
    assert np.allclose(field(FINE_BARS, 8, "--samples", 2, *options)[..., :3], 0.5, atol=1e-6)


@pytest.mark.parametrize("size, flip", [(16, ()), (12, ("--flip-y",)), (7, ())])
def test_mips_keep_the_frames_of_an_atlas_apart(size, flip):
    run("render", "-e", "6 * t", "--size", size, "--frames", 6, "--atlas", "3x2", "--mips", "-o", "a.exr", *flip)
    for number in range(1, int(np.log2(size)) + 1):
        found = level("a.exr", number)[..., 0]
        rows, columns = [
            (2 * np.arange(count) + 1) * panels // (2 * count) for count, panels in zip(found.shape, (2, 3))
        ]
        assert np.allclose(found, 3 * (1 - rows if flip else rows)[:, None] + columns, atol=1e-5), number


def test_a_tiled_frame_has_the_same_mips_in_an_atlas_as_alone():
    common = ["render", "-e", "noise(p * 4, t)", "--size", 16, "--tile", "xy", "--frames", 2, "--mips"]
    run(*common, "--atlas", "2x1", "-o", "both.exr")
    run(*common, "-o", "{frame}.exr")
    for number in range(5):
        assert np.array_equal(level("both.exr", number), np.hstack([level(f"{k}.exr", number) for k in range(2)]))


def dithered(size, *options):
    return field("0.5 + 0.2 * noise(p * 3)", size, "--sampling", "corners", "--dither", "--dtype", "u8", *options)


def test_dithered_chunks_share_their_edges():
    first = dithered("17x17x17")
    assert np.array_equal(first[:, :, -1], dithered("17x17x17", "--origin", "1,0,0")[:, :, 0])
    assert np.array_equal(first[:, -1], dithered("17x17x17", "--origin", "0,1,0")[:, 0])
    assert np.array_equal(first[-1], dithered("17x17x17", "--origin", "0,0,1")[0])


def test_dithered_cube_faces_share_their_edges():
    px, _, py, _, pz, _ = np.hsplit(dithered(33, "--domain", "cubemap", "--atlas", "6x1"), 6)
    assert np.array_equal(pz[:, -1], px[:, 0])
    assert np.array_equal(py[::-1, -1], px[0])
