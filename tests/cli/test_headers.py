"""What a header says is true of the samples behind it, in every layout."""

import json
import re
import struct
from pathlib import Path

import numpy as np
import pytest
import tifffile
from containers import read_container
from decoders import nrrd, output_of
from tool import refused, run

GREY_AND_ALPHA = ["-e", "vec2(0.5, 0.25)", "--type", "color", "--size", 4]


def nrrd_fields(path):
    return dict(re.findall(r"^([^:\n]+):[ =](.*)", output_of("teem-unu", "head", path).decode(), re.M))


def vectors(text):
    return np.array([numbers.split(",") for numbers in re.findall(r"\((.*?)\)", text)], float)


def points_of(origin, steps, shape):
    return np.ravel(origin) + np.moveaxis(np.indices(shape)[::-1], 0, -1) @ np.array(steps)


@pytest.mark.parametrize(
    "options, orientation",
    [
        ("--size 4", "rd"),
        ("--size 4 --flip-y --mips", "ru"),
        ("--size 4x4x2", "rdi"),
        ("--size 4x4x2 --flip-y", "rui"),
        ("--size 4x4x2 --flip-y --atlas 2x1", "ru"),
    ],
)
def test_ktx2_says_which_way_its_rows_run(options, orientation):
    run("render", "-e", "y", *options.split(), "-o", "a.ktx2")
    fields, images = read_container("a.ktx2")
    assert fields["keys"]["KTXorientation"] == orientation
    assert (images[0][0, 0, 0, 0] > images[0][0, 0, -1, 0]) == ("u" in orientation)


def test_a_ktx2_cube_is_never_flipped():
    cube = ["render", "-e", "y", "--domain", "cubemap", "--size", 4, "--flip-y", "-o"]
    assert "top row first" in refused(*cube, "a.ktx2")
    run(*cube, "{face}.ktx2")
    assert read_container("px.ktx2")[0]["keys"]["KTXorientation"] == "ru"


@pytest.mark.parametrize(
    "options",
    ["", "--flip-y", "--plane xz", "--plane yz --flip-y", "--rotate 0,0,30", "--rotate 20,40,0 --flip-y"]
    + ["--region 1,1,5,3 --size 8x6 --flip-y", "--sampling corners --extent 2,5"],
)
def test_a_2d_image_is_placed_where_it_was_sampled(options):
    size = [] if "--size" in options else ["--size", "5x3"]
    run("render", "-e", "p", *size, "--origin", "1,2,3", *options.split(), "--sidecar", "-o", "a.nrrd", "-o", "a.raw")
    points, fields = nrrd("a.nrrd", None, np.float32), nrrd_fields("a.nrrd")
    sidecar = json.loads(Path("a.raw.json").read_text())
    np.testing.assert_allclose(points_of(sidecar["origin"], sidecar["steps"], (3, 5)), points, atol=1e-5)
    in_solid = points_of(vectors(fields["solid origin"]), vectors(fields["solid directions"]), (3, 5))
    np.testing.assert_allclose(in_solid, points, atol=1e-5)

    assert fields["space dimension"] == "2"
    in_plane = points_of(vectors(fields["space origin"]), vectors(fields["space directions"]), (3, 5))
    varying = np.ptp(points, axis=(0, 1)) > 0
    if varying.all():
        right_and_down = np.array([points[0, 1] - points[0, 0], points[0, 0] - points[1, 0]])
        expected = points @ (right_and_down / np.linalg.norm(right_and_down, axis=1, keepdims=True)).T
    else:
        expected = points[..., varying]
    np.testing.assert_allclose(in_plane, expected, atol=1e-4)


def test_volumes_and_their_slices_are_placed_where_they_were_sampled():
    box = ["--size", "8x6x4", "--region", "1,1,1,5,3,2", "--rotate", "10,20,30", "--flip-y"]
    run("render", "-e", "p", *box, "-o", "a.nrrd", "-o", "{z}.nrrd")
    points, fields = nrrd("a.nrrd", None, np.float32), nrrd_fields("a.nrrd")
    placed = points_of(vectors(fields["space origin"]), vectors(fields["space directions"]), (2, 3, 5))
    np.testing.assert_allclose(placed, points, atol=1e-5)
    np.testing.assert_allclose(vectors(nrrd_fields("2.nrrd")["solid origin"])[0], points[1, 0, 0], atol=1e-5)


@pytest.mark.parametrize(
    "options",
    ["--size 8x4 --domain equirect", "--size 4 --domain cubemap --atlas 3x2", "--size 4x4x2 --atlas 2x1"]
    + ["--size 4 --view ball", "--positions positions.exr"],
)
def test_what_is_no_grid_claims_no_place(options):
    run("render", "-e", "p", "--size", 4, "-o", "positions.exr")
    run("render", "-e", "x", *options.split(), "--sidecar", "-o", "a.nrrd", "-o", "a.raw")
    assert [key for key in nrrd_fields("a.nrrd") if "origin" in key or "space" in key] == []
    assert not {"origin", "steps"} & set(json.loads(Path("a.raw.json").read_text()))


@pytest.mark.parametrize("expression, kind", [("p", "vector"), ("#abc", "RGB-color"), ("#aabbcc80", "RGBA-color")])
def test_nrrd_names_the_kind_of_its_channels(expression, kind):
    run("render", "-e", expression, "--size", 4, "-o", "a.nrrd")
    assert nrrd_fields("a.nrrd")["kinds"] == f"{kind} domain domain"


def test_a_colour_of_two_channels_is_grey_and_alpha():
    run("render", *GREY_AND_ALPHA, "-o", "a.exr", "-o", "a.tif", "-o", "a.ktx2")
    assert re.findall(r"(\w), 32-bit", output_of("exrheader", "a.exr").decode()) == ["A", "Y"]
    assert tifffile.TiffFile("a.tif").pages[0].extrasamples == (2,)
    fields, images = read_container("a.ktx2")
    # The grey is encoded and the alpha is not, so neither "linear" nor "sRGB" is true.
    assert images[0].ravel()[:2].tolist() == [188, 64] and fields["transfer"] == 0
    assert fields["keys"]["KTXswizzle"] == "rrrg"


def test_tiff_has_its_required_fields_and_marks_its_levels():
    run("render", "-e", "x", "--size", 4, "-o", "a.tx")
    pages = tifffile.TiffFile("a.tx").pages
    assert [page.is_reduced for page in pages] == [False, True, True]
    assert all({"XResolution", "YResolution", "ResolutionUnit"} <= {tag.name for tag in page.tags} for page in pages)


@pytest.mark.parametrize(
    "options, modes",
    [("", "clamp,clamp"), ("--tile y", "clamp,periodic"), ("--domain equirect", "periodic,clamp")]
    + [("--tile xy --region 0,0,8,2", "periodic,clamp"), ("--tile xy --frames 2 --atlas 2x1", "clamp,clamp")],
)
def test_wrap_modes(options, modes):
    run("render", "-e", "0.5", "--size", "8x4", *options.split(), "--mips", "-o", "a.tx", "-o", "a.exr")
    assert tifffile.TiffFile("a.tx").pages[0].tags[33303].value == modes
    assert f'wrapmodes (type string): "{modes}"' in output_of("exrheader", "a.exr").decode()


def test_no_date_and_no_part_of_a_recipe():
    names = [f"a.{extension}" for extension in ("exr", "rla", "tga", "sgi", "dpx")]
    run("render", "-e", "p", "--size", 4, *(word for name in names for word in ("-o", name)))
    assert b"capDate" not in output_of("exrheader", "a.exr")
    assert Path("a.rla").read_bytes()[528:548] == bytes(20)
    assert [name for name in names[1:] if b"preset" in Path(name).read_bytes()] == []


@pytest.mark.parametrize("expression", ["x", "p", "vec4(x)"])
def test_bitmaps_state_their_sizes(expression):
    run("render", "-e", expression, "--size", "255x256", "-o", "a.bmp", "-o", "a.ico")
    bmp, ico = Path("a.bmp").read_bytes(), Path("a.ico").read_bytes()
    size, start, image_size = struct.unpack_from("<I4xI20xI", bmp, 2)
    assert size == start + image_size == len(bmp)
    width, height, length, start = struct.unpack_from("<2B6x2I", ico, 6)
    assert (width, height, start + length) == (255, 0, len(ico))


def test_jpeg_2000_declares_its_alpha():
    run("render", "-e", "#aabbcc80", "--size", 4, "-o", "a.jp2")
    channels = np.frombuffer(Path("a.jp2").read_bytes().split(b"cdef")[1], ">u2", 12, 2).reshape(4, 3)
    assert channels[:, 1].tolist() == [0, 0, 0, 1]


@pytest.mark.parametrize(
    "arguments, words",
    [
        ("#abc --dtype u16 -o a.dds", "as sRGB"),
        ("x --type color -o a.dds", "as sRGB"),
        ("uv --type color -o a.ktx2", "as sRGB"),
        ("abs(p) --domain cubemap --flip-y -o a.dds", "--flip-y its faces do not meet"),
        ("abs(p) --domain cubemap --region 0,0,2,2 -o a.ktx2", "--region its faces do not meet"),
    ],
)
def test_what_a_header_cannot_say_gets_a_warning(arguments, words):
    job = ["render", "--size", 4, "-e", *arguments.split()]
    assert words in refused(*job, "--strict") and words in run(*job).stderr
