"""--channels RGBA and RG, --gutter and --alpha-cutoff, against NumPy's versions of their definitions."""

import json
from pathlib import Path

import numpy as np
import pytest
from containers import read_container
from test_compression import decode_dds
from test_passes import tent
from tool import read, refused, run, save

BUMPS = "normal(0.1 * noise(p * 9))"
LEAVES = "vec4(rgb(0.5 + 0.4 * noise(p * 3), 0.6, 0.3), saturate(0.35 + 1.5 * fbm(p * 14, octaves=3)))"


def levels_of(expression, size, *options, name="a.ktx2"):
    """Each level, as (faces, slices, rows, columns, channels)."""
    run("render", "-e", expression, "--size", size, *options, "-o", name)
    return read_container(name)[1]


def halved(image, wraps=False):
    return np.einsum("ay,yxc,bx->abc", tent(image.shape[0], wraps), image, tent(image.shape[1], wraps), optimize=True)


@pytest.mark.parametrize("name", ["a.ktx2", "a.dds"])
@pytest.mark.parametrize("dtype, opaque", [("u8", 255), ("u16", 65535), ("f32", 1)])
@pytest.mark.parametrize(
    "expression, options, order",
    [
        ("noise(p * 5)", [], "000F"),
        ("vec2(x, y) - 0.5", ["--type", "data"], "01_F"),
        ("vec2(x, y)", ["--type", "color"], "0001"),
        ("rgb(x, y, 0.2)", [], "012F"),
        (BUMPS, [], "012F"),
        (LEAVES, [], "0123"),
    ],
)
def test_rgba_pads_every_level(expression, options, order, dtype, opaque, name):
    if "_" in order and dtype != "f32":
        options = [*options, "--range", "auto"]
    options = [*options, "--dtype", dtype, "--mips"]
    padded = levels_of(expression, "19x11", *options, "--channels", "RGBA", name=name)
    for found, plain in zip(padded, levels_of(expression, "19x11", *options), strict=True):
        assert found.shape[-1] == 4
        for channel, source in enumerate(order):
            expected = plain[..., int(source)] if source.isdigit() else {"F": opaque, "_": 0}[source]
            np.testing.assert_array_equal(found[..., channel], expected)


@pytest.mark.parametrize("samples", [1, 2])
def test_rg_is_renormalised_from_all_three_components(samples):
    options = ["--dtype", "f32", "--samples", samples]
    vectors = levels_of(BUMPS, "37x22", *options, "--type", "data")[0][0, 0].astype(float)
    for level in levels_of(BUMPS, "37x22", *options, "--mips", "--channels", "RG"):
        unit = vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)
        np.testing.assert_allclose(level[0, 0], unit[..., :2] / 2 + 0.5, atol=1e-5)
        vectors = halved(vectors)


def test_channels_apply_only_where_they_suit():
    save("m.json", {"maps": {"color": "rgb(x, y, 0)", "height": "x", "normal": BUMPS}})
    run("render", "m.json", "--size", 8, "--channels", "RG", "-o", "{map}.exr")
    assert [read(f"{name}.exr")[1].nchannels for name in ("color", "height", "normal")] == [3, 1, 2]

    run("render", "m.json", "--size", 8, "--channels", "RG", "--map", "all", "--mips", "-o", "all.exr")
    run("render", "m.json", "--size", 8, "--map", "all", "--mips", "-o", "whole.exr")
    for level in range(2):
        (found, spec), (whole, whole_spec) = read("all.exr", level=level), read("whole.exr", level=level)
        assert set(whole_spec.channelnames) - set(spec.channelnames) == {"normal.B"}
        np.testing.assert_array_equal(found, whole[..., list(map(whole_spec.channelindex, spec.channelnames))])

    run("render", "m.json", "--size", 8, "--channels", "RGBA", "-o", "a.png", "-o", "a.ppm")
    assert [read(name)[1].nchannels for name in ("a.png", "a.ppm")] == [4, 3]


def atlas_of(pictures, columns, rows):
    pictures = [*pictures, *[np.zeros_like(pictures[0])] * (columns * rows - len(pictures))]
    return np.vstack([np.hstack(pictures[row * columns : (row + 1) * columns]) for row in range(rows)])


@pytest.mark.parametrize("flip", [[], ["--flip-y"]])
@pytest.mark.parametrize("size, gutter, tile", [("5x3x4", 7, "xy"), ("1x1x4", 2, "xy"), ("300x270x4", 3, "x")])
def test_a_gutter_wraps_or_repeats_the_edge(size, gutter, tile, flip):
    job = ["cell(index)", size, "--tile", tile, "--dtype", "u16"]
    slices = levels_of(*job)[0][0]
    for axis, letter in ((1, "y"), (2, "x")):
        widths = [(gutter, gutter) if k == axis else (0, 0) for k in range(4)]
        slices = np.pad(slices, widths, "wrap" if letter in tile else "edge")
    found = levels_of(*job, "--atlas", "3x3", "--gutter", gutter, "--threads", 3, *flip)[0][0, 0]
    np.testing.assert_array_equal(found[::-1] if flip else found, atlas_of(slices, 3, 3))


def test_a_gutter_does_not_repeat_the_sample_that_corners_share():
    job = ["noise(p * 3)", "9x9x2", "--tile", "xy", "--sampling", "corners", "--dtype", "f32"]
    slices = np.pad(levels_of(*job)[0][0][:, :-1, :-1], [(0, 0), (2, 3), (2, 3), (0, 0)], "wrap")
    found = levels_of(*job, "--atlas", "2x1", "--gutter", 2)[0][0, 0]
    np.testing.assert_allclose(found, atlas_of(slices, 2, 1), atol=1e-6)


@pytest.mark.parametrize("flip", [[], ["--flip-y"]])
def test_mips_keep_pictures_and_their_gutters_apart(flip):
    job = ["cell(index) + 10 * z", "24x8x3", "--tile", "xy", "--dtype", "f32"]
    cells = np.pad(levels_of(*job)[0][0], [(0, 0), (4, 4), (4, 4), (0, 0)], "wrap")
    for level in levels_of(*job, "--atlas", "2x3", "--gutter", 4, "--mips", *flip)[:5]:
        np.testing.assert_allclose(level[0, 0, ::-1] if flip else level[0, 0], atlas_of(cells, 2, 3), atol=1e-5)
        cells = [halved(cell) for cell in cells]


def test_the_sidecar_tells_of_the_gutter():
    run("render", "-e", "x", "--size", "4x4x2", "--atlas", "2x1", "--gutter", 1, "--sidecar", "-o", "a.raw")
    sidecar = json.loads(Path("a.raw.json").read_text())
    assert (sidecar["width"], sidecar["height"], sidecar["gutter"]) == (12, 6, 1)


def share_above(image, cutoff):
    largest = np.iinfo(image.dtype).max if image.dtype.kind == "u" else 1
    return np.mean(image[..., -1].astype(float) / largest > cutoff)


def assert_keeps_share(levels, cutoff):
    for level in levels[1:]:
        texels = level[..., -1].size
        assert abs(share_above(level, cutoff) - share_above(levels[0], cutoff)) * texels <= 0.5 + texels * 1e-4


@pytest.mark.parametrize("cutoff", [0.1, 0.75])
@pytest.mark.parametrize(
    "size, options",
    [
        ("301x270", ["--dtype", "u8"]),
        ("64", ["--dtype", "u16", "--alpha", "packed"]),
        ("64", ["--dtype", "f16", "--tile", "xy"]),
        ("20x17x9", ["--dtype", "f32"]),
        ("32x32", ["--domain", "cubemap"]),
    ],
)
def test_each_level_keeps_the_share_above_the_cutoff(size, options, cutoff):
    plain = levels_of(LEAVES, size, "--mips", *options)
    kept = levels_of(LEAVES, size, "--mips", *options, "--alpha-cutoff", cutoff, name="a.dds")
    assert abs(share_above(plain[3], cutoff) - share_above(plain[0], cutoff)) > 0.03
    for face in range(len(kept[0])):
        assert_keeps_share([level[face] for level in kept], cutoff)
    np.testing.assert_array_equal(kept[0], plain[0])
    for found, expected in zip(kept, plain, strict=True):
        np.testing.assert_array_equal(found[..., :3], expected[..., :3])


@pytest.mark.long
def test_the_cutoff_only_scales_alpha_and_ignores_the_threads():
    job = ["render", "-e", LEAVES, "--size", "130x700", "--mips", "--alpha-cutoff", 0.7]
    for threads in (1, 5):
        run(*job, "--threads", threads, "-o", f"{threads}.exr")
    assert Path("1.exr").read_bytes() == Path("5.exr").read_bytes()
    plain = read("5.exr")[0][..., 3:].astype(float)
    for level in range(1, 6):
        plain, found = halved(plain), read("5.exr", level=level)[0][..., 3:]
        scale = np.median(found[plain > 0.1] / plain[plain > 0.1])
        assert scale > 1
        np.testing.assert_allclose(found, np.minimum(plain * scale, 1), atol=1e-5)


def test_each_picture_of_an_atlas_keeps_its_own_share():
    fading = "vec4(#4a2, saturate(0.9 - 0.3 * index.z + noise(p * 20)))"
    levels = levels_of(fading, "32x32x4", "--atlas", "2x2", "--mips", "--alpha-cutoff", 0.5)[:5]
    for row, column in np.ndindex(2, 2):
        assert_keeps_share([np.hsplit(np.vsplit(level[0, 0], 2)[row], 2)[column] for level in levels], 0.5)


@pytest.mark.parametrize(
    "expression, options, blocks",
    [
        ("normal(0.03 * noise(p * 2))", ["--channels", "RG"], "bc5"),
        ("0.2 + 0.5 * x", ["--channels", "RGBA"], "bc7"),
        ("vec4(#4a2, x * x)", ["--alpha-cutoff", 0.5], "bc7"),
        ("0.2 + 0.2 * x", ["--frames", 3, "--atlas", "2x2", "--gutter", 8], "bc4"),
    ],
)
def test_blocks_hold_what_the_plain_file_does(expression, options, blocks):
    plain = levels_of(expression, "144x144", "--mips", "--dtype", "u8", *options)
    run("render", "-e", expression, "--size", "144x144", "--mips", *options, "--compression", "bc", "-o", "a.dds")
    found = decode_dds(Path("a.dds").read_bytes())
    assert found.compression == blocks
    for level, expected in zip(found.levels[:4], plain):
        assert np.abs(level[..., : expected.shape[-1]] - expected.astype(int)).mean() < 1.5


@pytest.mark.parametrize("alpha", ["0 * x", "0.2", "0.8", "x - 2"])
def test_an_alpha_that_is_all_on_one_side_is_left_alone(alpha):
    job = [f"vec4(rgb(x, y, 0), {alpha})", 16, "--mips", "--dtype", "f32"]
    for found, expected in zip(levels_of(*job, "--alpha-cutoff", 0.5), levels_of(*job), strict=True):
        np.testing.assert_array_equal(found, expected)


@pytest.mark.parametrize(
    "expression, options, message",
    [
        ("x", "--channels RG -o a.exr", "RG is for normal maps"),
        ("rgb(x, y, 0)", "--channels RGBA -o a.ppm", "formats that hold four channels"),
        ("x", "--gutter 2 -o a.png", "pictures of an --atlas"),
        ("x", "--size 4x4x2 --atlas 2x1 --gutter 300000 -o a.png", "samples along an axis"),
        ("x", "--size 4x4x2 --atlas 2x1 --gutter 100000 -o a.png", "held in memory for an atlas"),
        (LEAVES, "--alpha-cutoff 0.5 -o a.ktx2", "--mips of a colour with alpha"),
        ("rgb(x, y, 0)", "--mips --channels RGBA --alpha-cutoff 0.5 -o a.ktx2", "--mips of a colour with alpha"),
        ("vec4(rgb(x, y, 0), 1)", "--mips --alpha-cutoff 0.5 -o a.ktx2", "--mips of a colour with alpha"),
        (LEAVES, "--mips --alpha-cutoff 1 -o a.ktx2", "above 0 and below 1"),
        (LEAVES, "--size 65536 --mips --alpha-cutoff 0.5 -o a.ktx2", "held in memory for --alpha-cutoff"),
    ],
)
def test_refusals(expression, options, message):
    assert message in refused("render", "-e", expression, *options.split())
