"""What is written comes back through other people's readers."""

import json
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from containers import read_container
from PIL import Image
from tool import field, listing, read, refused, render, report, run, save

TYPES = {"u8": np.uint8, "u16": np.uint16, "f16": np.float16, "f32": np.float32}
VOLUMES = [
    (extension, dtype)
    for extension in ("raw", "npy", "nrrd", "ktx2", "dds", "tif")
    for dtype in TYPES
    if (extension, dtype) != ("nrrd", "f16")
]
EXTENSIONS = "png exr raw npy nrrd ktx2 dds tif tx jpg webp tga hdr bmp ppm dpx sgi jp2 iff".split()
COUNT = "index.x + 10 * index.y + 100 * index.z"
COUNTED = np.fromfunction(lambda z, y, x: x + 10 * y + 100 * z, (7, 3, 5))


def unu(*arguments):
    return subprocess.run(["teem-unu", *arguments], check=True, capture_output=True).stdout


def read_volume(path, dtype):
    if path.endswith(("ktx2", "dds")):
        fields, images = read_container(path)
        assert fields["is_3d"]
        return images[0][0]
    if path.endswith("tif"):
        return np.array([read(path, page)[0] for page in range(7)])
    if path.endswith("nrrd"):
        header, samples = unu("save", "-i", path, "-f", "nrrd", "-e", "raw", "-o", "-").split(b"\n\n", 1)
        assert b" 5 3 7\n" in header and b"domain domain domain" in header
        return np.frombuffer(samples, dtype).reshape(7, 3, 5, -1)
    return (np.load(path) if path.endswith("npy") else np.fromfile(path, dtype)).reshape(7, 3, 5, -1)


@pytest.mark.parametrize("extension, dtype", VOLUMES)
def test_a_volume_comes_back_voxel_for_voxel(extension, dtype):
    largest = {"u8": 255, "u16": 65535}.get(dtype)
    for channels in (1, 2, 3, 4):
        expression = f"({COUNT} + vec4(0, 3, 6, 9).{'xyzw'[:channels]}) % {256 if dtype == 'u8' else 1000}"
        run(
            "render",
            "-e",
            expression,
            "--size",
            "5x3x7",
            "--dtype",
            dtype,
            "-o",
            f"a.{extension}",
            *(["--range", f"0,{largest}"] if largest else []),
        )
        volume = read_volume(f"a.{extension}", TYPES[dtype])
        assert volume.dtype == TYPES[dtype]
        if (extension, channels) == ("dds", 3) and dtype != "f32":
            assert (volume[..., 3] == (largest or 1)).all()
            volume = volume[..., :3]
        np.testing.assert_array_equal(
            volume, (COUNTED[..., None] + 3 * np.arange(channels)) % (256 if dtype == "u8" else 1000)
        )


def test_nrrd_gzip_spacing_and_origin():
    run(
        "render",
        "-e",
        COUNT,
        "--size",
        "5x3x7",
        "--extent",
        10,
        "--origin",
        "1,2,3",
        "--compression",
        "gzip",
        "-o",
        "a.nrrd",
    )
    np.testing.assert_array_equal(read_volume("a.nrrd", np.float32)[..., 0], COUNTED)
    header = unu("head", "a.nrrd").decode()
    assert "space origin: (2,3,4)" in header and "(2,0,0) (0,2,0) (0,0,2)" in header and "encoding: gzip" in header


@pytest.mark.parametrize("flip", [False, True])
def test_slices_and_atlases(flip):
    volume = ["render", "-e", COUNT, "--size", "5x3x7", "--range", "0,65535", "--dtype", "u16", *["--flip-y"] * flip]
    run(*volume, "-o", "slices/{z:02}.png", "-o", "sheet.png", "--atlas", "3x4")
    order = -1 if flip else 1
    np.testing.assert_array_equal([read(f"slices/{z:02}.png")[0][::order, :, 0] for z in range(7)], COUNTED)
    tiles = read("sheet.png")[0][::order].reshape(4, 3, 3, 5).transpose(0, 2, 1, 3).reshape(12, 3, 5)
    assert (tiles[:7] == COUNTED).all() and not tiles[7:].any()
    message = refused(*volume, "-o", "b.png")
    assert "{z}" in message and "--atlas" in message
    assert "room for 6" in refused(*volume, "-o", "b.png", "--atlas", "3x2")


@pytest.mark.parametrize("compression", ["fast", "best", "none"])
@pytest.mark.parametrize("dtype", ["u8", "u16"])
def test_png_strips_join(compression, dtype):
    for parts in ("x", "xy", "xyz", "xyzw"):
        job = ["-e", f"vec4(noise(p * 9), x, y, x * y).{parts}", "--size", "301x333", "--dtype", dtype]
        run("render", *job, "--compression", compression, "-o", "a.png")
        subprocess.run(["pngcheck", "-q", "a.png"], check=True)
        np.testing.assert_array_equal(read("a.png")[0].squeeze(), render(*job))


def test_levels_and_colours():
    run("render", "-e", "x", "--size", "4096x1", "--dtype", "u16", "-o", "ramp.png")
    np.testing.assert_array_equal(read("ramp.png")[0].ravel(), np.floor((np.arange(4096) + 0.5) / 4096 * 65535 + 0.5))
    for extension in ("png", "tif", "tga"):
        run("render", "-e", "vec4(0.2, 0.4, 0.8, x)", "--size", 16, "--dtype", "u8", "-o", f"data.{extension}")
        assert (read(f"data.{extension}")[0][..., :3] == (51, 102, 204)).all()
        run("render", "-e", "vec4(#a0522d, 0.2)", "--size", 16, "--dtype", "u8", "-o", f"color.{extension}")
        assert (read(f"color.{extension}")[0] == (160, 82, 45, 51)).all()
    assert "srgb" in Image.open("color.png").info and not {"srgb", "gamma"} & set(Image.open("data.png").info)
    assert read("color.tif")[1].getattribute("oiio:ColorSpace") == "sRGB"
    run("render", "-e", "srgb(vec3(index.x / 255))", "--size", "256x1", "-o", "greys.png")
    np.testing.assert_array_equal(read("greys.png")[0][0, :, 0], np.arange(256))


def test_exr():
    run("render", "-e", "x < 0.5 ? -2 : 70000", "--size", "2x1", "-o", "a.exr")
    samples, spec = read("a.exr")
    assert samples.ravel().tolist() == [-2, 70000] and spec.channelnames == ("R",)
    for channels in ("Y", "RGB"):
        run("render", "-e", "x", "--size", 2, "--channels", channels, "-o", "a.exr")
        assert "".join(read("a.exr")[1].channelnames) == channels
    assert "overflow f16" in run("render", "-e", "70000 * x", "--size", 64, "--dtype", "f16", "-o", "a.exr").stderr
    run("render", "wood", "--size", 70, "--map", "all", "--compression", "piz", "-o", "layers.exr")
    samples, spec = read("layers.exr")
    assert spec.getattribute("compression") == "piz" and spec.nchannels == 8
    np.testing.assert_array_equal(
        samples[..., spec.channelindex("normal.G")], render("wood", "--size", 70, "--map", "normal")[..., 1]
    )


def test_halves_round_as_numpy_rounds_them():
    expression = "(y - 0.5) * 2 ^ (x * 44 - 28)"
    np.testing.assert_array_equal(field(expression, 256, "--dtype", "f16"), field(expression, 256).astype(np.float16))


def test_every_format_is_readable_and_holds_no_time():
    def write(folder):
        run(
            "render",
            "marble",
            "--size",
            70,
            *(word for extension in EXTENSIONS for word in ("-o", f"{folder}/a.{extension.upper()}")),
        )
        return [Path(f"{folder}/a.{extension.upper()}").read_bytes() for extension in EXTENSIONS]

    first = write("first")
    time.sleep(1.1)
    assert [name for name, a, b in zip(EXTENSIONS, first, write("second")) if a != b] == []
    expected = read("first/a.PNG")[0].astype(float)
    for extension in ("JPG", "WEBP", "TGA", "BMP", "PPM", "DPX", "SGI", "JP2"):
        assert np.abs(read(f"first/a.{extension}")[0] - expected).mean() < 3, extension
    np.testing.assert_allclose(read("first/a.HDR")[0], read("first/a.EXR")[0], atol=0.01)


@pytest.mark.parametrize("extension", ["png", "exr", "nrrd", "ktx2", "tif", "tx", "jpg"])
def test_files_record_their_recipe(extension):
    save("secret_folder/mine.json", {"extends": "marble"})
    run(
        "render",
        Path("secret_folder/mine.json").resolve(),
        "--size",
        8,
        "--seed",
        -7,
        "--set",
        "veins=3",
        "-o",
        f"a.{extension}",
    )
    data = Path(f"a.{extension}").read_bytes()
    assert (
        b'"preset": "mine"' in data and b'"seed": -7' in data and b'"veins": 3' in data and b"secret_folder" not in data
    )


@pytest.mark.parametrize("extension", ["ktx2", "dds"])
def test_mips(extension):
    def levels(expression, size, *options):
        run("render", "-e", expression, "--size", size, "--mips", "-o", f"a.{extension}", *options)
        return read_container(f"a.{extension}")

    fields, images = levels("#fff * checker(index.xy)", "16x8", "--tile", "xy")
    assert fields["is_srgb"] and [image.shape[2:4] for image in images] == [(8, 16), (4, 8), (2, 4), (1, 2), (1, 1)]
    assert all((image[..., :3] == 188).all() for image in images[1:])
    images = levels("index.x % 8 == 0", "8x6x5", "--dtype", "f32", "--tile", "x")[1]
    np.testing.assert_allclose(images[1][..., 0], np.broadcast_to([3 / 8, 0, 0, 1 / 8], (1, 2, 3, 4)), atol=1e-6)
    assert levels("index.x == 0", 8, "--dtype", "f32")[1][1][0, 0, 0, -1, 0] == 0
    for image in levels("normal(noise(p * 8))", 32, "--dtype", "f32")[1]:
        np.testing.assert_allclose(np.linalg.norm(image * 2 - 1, axis=-1), 1, atol=1e-5)
    images = levels("p", 4, "--dtype", "f32", "--domain", "cubemap")[1]
    np.testing.assert_array_equal(
        np.round(images[2].reshape(6, 3)), [[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0], [0, 0, 1], [0, 0, -1]]
    )


def test_pillow_reads_dds():
    run("render", "-e", "vec4(uv, 0.2, x * y)", "--size", "7x5", "-o", "a.dds", "-o", "a.png")
    np.testing.assert_array_equal(np.array(Image.open("a.dds")), read("a.png")[0])


@pytest.mark.parametrize("name", ["a.exr", "a.tx"])
def test_tiled_mips(name):
    run("render", "-e", "checker(index.xy)", "--size", "128x96", "--tile", "xy", "--mips", "-o", name)
    samples, spec = read(name, 0, 3)
    assert (
        spec.tile_width == 64
        and samples.shape == (12, 16, 1)
        and (samples == 0.5).all()
        and read(name, 0, 7)[0].size == 1
    )


def test_dither_keeps_the_mean_and_tiles():
    image = field("100.3 / 255", 129, "--dtype", "u8", "--dither", "--sampling", "corners", "--tile", "xy")
    assert set(image.ravel()) == {100, 101} and image.mean() == pytest.approx(100.3, abs=0.02)
    assert (image[0] == image[-1]).all() and (image[:, 0] == image[:, -1]).all()
    assert (field("#a0522d", 128, "--dtype", "u8", "--dither") == (160, 82, 45)).all()


def test_automatic_range_and_sidecar():
    job = [
        "render",
        "-e",
        "5 + 3 * x",
        "--size",
        "4x2x3",
        "--sampling",
        "corners",
        "--range",
        "auto",
        "--sidecar",
        "-o",
        "a.r16",
    ]
    run(*job)
    side = json.loads(Path("a.r16.json").read_text())
    assert [side[key] for key in ("width", "height", "depth", "channels", "dtype", "range")] == [
        4,
        2,
        3,
        1,
        "u16",
        [5, 8],
    ]
    assert np.fromfile("a.r16", "<u2")[:4].tolist() == [0, 21845, 43690, 65535]
    run(*job, "--region", "1,0,0,2,1,1")
    assert np.fromfile("a.r16", "<u2").tolist() == [21845, 43690]


def test_names():
    run("render", "wood", "--size", 4)
    run("render", "-e", "x + t", "--size", "4x4x2", "--frames", 2)
    run(
        "render",
        "wood",
        "--size",
        4,
        "--seed",
        -3,
        "--set",
        "rings=14",
        "--set",
        "early=#d3a875",
        "--map",
        "height",
        "-o",
        "o/{preset}_{seed:03}_{rings}_{early}_{{.raw",
    )
    assert set(listing()) == {
        "wood_color.png",
        "wood_height.png",
        "wood_normal.png",
        "wood_roughness.png",
        "texture_value_0000.nrrd",
        "texture_value_0001.nrrd",
        "o/wood_-03_14_d3a875_{.raw",
    }
    assert read("wood_height.png")[0].dtype == np.uint16
    assert report("render", "wood", "--size", 4, "--map", "height", "-o", "a.exr")["files"][0]["dtype"] == "f32"


def test_seeking_formats_go_through_a_pipe():
    for extension in ("exr", "tif"):
        run("render", "marble", "--size", 40, "-o", f"a.{extension}")
        assert (
            run("render", "marble", "--size", 40, "--format", extension, "-o", "-").stdout
            == Path(f"a.{extension}").read_bytes()
        )


@pytest.mark.parametrize(
    "arguments, words",
    [
        ("x --dtype f32 -o a.png", ".png cannot hold f32"),
        ("x --dtype u8 -o a.exr", "u8"),
        ("x --dtype f16 -o a.nrrd", "f16"),
        ("x --dtype u8 -o a.r16", "u8"),
        ("vec4(x) -o a.jpg", "4 channels"),
        ("x -o a.hdr", "--channels RGB"),
        ("p --dtype f32 -o a.sgi", "f32"),
        ("x -o a.pgn", "did you mean 'png'"),
        ("p --size 20000x20000 -o a.webp", "16383"),
        ("x --compression piz -o a.png", "fast, best, none"),
        ("x -o -", "--format"),
        ("x -o {mpa}.png", "did you mean 'map'"),
        ("x -o a.png -o ./a.png", "twice"),
        ("x --frames 2 -o a.png", "{frame}"),
    ],
)
def test_what_a_format_cannot_hold_is_refused(arguments, words):
    assert words in refused("render", "-e", *arguments.split())
