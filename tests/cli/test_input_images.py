"""What an input image says about itself: windows, channels, orientation, alpha, depth and colour space."""

import json
import struct
import zlib
from pathlib import Path

import numpy as np
import OpenImageIO as oiio
import pytest
import reference
from PIL import Image, ImageCms, ImageOps
from tool import grid, refused, render, report, run, save

RANDOM = np.random.default_rng(3)
LEVELS = RANDOM.integers(1, 256, (5, 7, 4), dtype=np.uint8)
RGB = np.ascontiguousarray(LEVELS[..., :3])
FLOATS = RANDOM.random((5, 7, 12), np.float32)
POINTS = np.float32(grid((8, 8), (1, 2, 3)))


def preset_for(file, **entry):
    return save("a.json", {"images": {"i": {"file": file, **entry}}, "maps": {"m": "image(i, uv, filter=nearest)"}})


def assert_reads(file, expected, atol=1e-6, type="data", **entry):
    size = f"{expected.shape[1]}x{expected.shape[0]}"
    found = render(preset_for(file, type=type, **entry), "--size", size)
    np.testing.assert_allclose(found, np.squeeze(expected), atol=atol)


def warnings_of(*arguments):
    return run("render", *arguments, "-o", "out.npy").stderr


def spec_for(samples, names, dtype="float", **fields):
    spec = oiio.ImageSpec(samples.shape[1], samples.shape[0], samples.shape[2], dtype)
    spec.channelnames = tuple(names)
    for name, value in fields.items():
        setattr(spec, name, value)
    return spec


def exr(samples, names="RGB", dtype="float", path="a.exr", **fields):
    sink = oiio.ImageOutput.create(path)
    assert sink.open(path, spec_for(samples, names, dtype, **fields))
    assert sink.write_image(np.ascontiguousarray(samples)) and sink.close()
    return path


def tiff(samples, bits, model, tags=None, planar=False, tiled=False, order="<"):
    """An uncompressed TIFF, straight from its specification."""

    def packed(row):
        if bits % 8 == 0:
            return row.astype(f"{order}{'f' if samples.dtype.kind == 'f' else 'u'}{bits // 8}").tobytes()
        return np.packbits((row.reshape(-1, 1) >> np.arange(bits)[::-1]) & 1).tobytes()

    height, width, count = samples.shape
    stored = np.pad(samples, [(0, 16 - height), (0, 16 - width), (0, 0)]) if tiled else samples
    blocks = [b"".join(map(packed, plane)) for plane in (np.moveaxis(stored, 2, 0) if planar else [stored])]
    starts, sizes = [8 + k * len(blocks[0]) for k in range(len(blocks))], list(map(len, blocks))
    fields = {256: [width], 257: [height], 258: [bits] * count, 259: [1], 262: [model], 277: [count], 284: [1 + planar]}
    fields |= {322: [16], 323: [16], 324: starts, 325: sizes} if tiled else {273: starts, 278: [height], 279: sizes}
    fields |= {339: [3 if samples.dtype.kind == "f" else 1] * count, **(tags or {})}
    body, entries = b"".join(blocks) + b"\0" * (sum(sizes) % 2), b""
    for tag, values in sorted(fields.items()):
        data = struct.pack(f"{order}{len(values)}H", *values)
        place = data.ljust(4, b"\0") if len(data) <= 4 else struct.pack(order + "I", 8 + len(body))
        entries += struct.pack(order + "HHI", tag, 3, len(values)) + place
        body += data
    head = (b"II" if order == "<" else b"MM") + struct.pack(order + "HI", 42, 8 + len(body))
    Path("a.tif").write_bytes(head + body + struct.pack(order + "H", len(fields)) + entries + bytes(4))
    return "a.tif"


def png_with(name, data):
    Image.fromarray(RGB).save("a.png")
    plain = Path("a.png").read_bytes()
    chunk = struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))
    Path("a.png").write_bytes(plain[:33] + chunk + plain[33:])
    return "a.png"


def test_windows():
    exr(FLOATS[..., :3], x=-1, y=4, full_x=-3, full_y=3, full_width=10, full_height=8)
    assert_reads("a.exr", np.pad(FLOATS[..., :3], [(1, 2), (2, 1), (0, 0)]))
    exr(FLOATS[..., :3], x=-2, y=-1, full_width=4, full_height=3)
    assert_reads("a.exr", FLOATS[1:4, 2:6, :3])
    assert_reads(png_with(b"oFFs", struct.pack(">iib", 2, 3, 0)), RGB / 255)


def test_positions_outside_the_data_window_are_empty():
    exr(POINTS[:4, :4], x=2, y=2, full_width=8, full_height=8)
    found = render("-e", "p", "--positions", "a.exr", "--padding", 1)
    expected = np.pad(np.pad(POINTS[:4, :4], [(1, 1), (1, 1), (0, 0)], "edge"), [(1, 1), (1, 1), (0, 0)])
    np.testing.assert_array_equal(found, expected)


@pytest.mark.parametrize(
    "names, layer, picked",
    [
        ("R G B N.x N.y N.z", "", [0, 1, 2]),
        ("R G B N.x N.y N.z", ":N", [3, 4, 5]),
        ("R G B N.x N.y N.z", ":N.y", [4]),
        ("Z B G R", "", [3, 2, 1]),
        ("Z B G R", ":Z", [0]),
        ("A Y Z", "", [1, 0]),
        ("X Y Z A", "", [0, 1, 2, 3]),
        ("height", "", [0]),
        ("height color.R color.G color.B", "", [1, 2, 3]),
        ("V.AO.R V.AO.G V.AO.B V.Combined.A V.Combined.B V.Combined.G V.Combined.R", "", [6, 5, 4, 3]),
        ("V.Depth.Z V.UV.A V.UV.U V.UV.V", ":UV", [2, 3, 1]),
    ],
)
def test_channels_go_by_name(names, layer, picked):
    exr(FLOATS[..., : len(names.split())], names.split())
    assert_reads("a.exr" + layer, FLOATS[..., picked])


def test_a_fourth_channel_is_not_alpha():
    exr(np.dstack([POINTS, POINTS - [1.5, 0, 0]]).astype(np.float32), "R G B N.x N.y N.z".split())
    np.testing.assert_array_equal(render("-e", "p", "--positions", "a.exr"), POINTS)
    assert_reads(tiff(LEVELS, 8, 2, {338: [0]}), reference.linear_from_srgb(RGB / 255), type="color")
    assert_reads(tiff(LEVELS[..., [0, 1, 2, 0, 3]], 8, 2, {338: [0, 2]}), LEVELS / 255)


def test_parts_and_pages():
    specs = [spec_for(RGB, "RGB"), spec_for(RGB, "XYZ")]
    specs[0].attribute("name", "beauty")
    specs[1].attribute("name", "P")
    sink = oiio.ImageOutput.create("a.exr")
    assert sink.open("a.exr", tuple(specs)) and sink.write_image(FLOATS[..., :3].copy())
    assert sink.open("a.exr", specs[1], "AppendSubimage") and sink.write_image(FLOATS[..., 3:6].copy()) and sink.close()
    assert_reads("a.exr", FLOATS[..., :3])
    assert_reads("a.exr", FLOATS[..., 3:6], layer="P")
    assert "layers are beauty, P" in refused("render", preset_for("a.exr:Q"))
    assert "two layers" in refused("render", preset_for("a.exr:P", layer="beauty"))

    Image.fromarray(RGB).save("a.tif", save_all=True, append_images=[Image.fromarray(255 - RGB)])
    for name in ("a.gif", "a.webp"):
        Image.fromarray(RGB).save(name, save_all=True, append_images=[Image.fromarray(255 - RGB)], lossless=True)
        for page, expected in ((":1", RGB / 255), (":2", 1 - RGB / 255)):
            found = render(preset_for(name + page, type="data"), "--size", "7x5")
            np.testing.assert_allclose(found[..., :3], expected, atol=1e-6)
    assert_reads("a.tif:2", 1 - RGB / 255)
    assert "several pages" in warnings_of(preset_for("a.tif"), "--size", 8)
    assert warnings_of(preset_for("a.tif:1"), "--size", 8) == ""
    assert "no layer '3'" in refused("render", preset_for("a.tif:3"))


@pytest.mark.long
def test_a_layer_is_named_wherever_a_file_is():
    names = [f"{layer}.{axis}" for layer in ("One.Position", "Two.Position") for axis in "XYZ"]
    exr(np.dstack([POINTS, 2 * POINTS]), names)
    assert "One.Position, Two.Position" in refused("render", "-e", "p", "--positions", "a.exr")
    assert "could be any of" in refused("render", "-e", "p", "--positions", "a.exr:Position")
    preset = {"positions": "../a.exr:Two.Position", "images": {"i": {"file": "../a.exr", "layer": "One.Position"}}}
    save("in/a.json", {**preset, "maps": {"m": "p + image(i, uv)"}})
    np.testing.assert_allclose(render("in/a.json"), 3 * POINTS)
    pinned = save("far/a.json", report("show", "in/a.json", "--image", "i=a.exr:Two.Position"))
    np.testing.assert_allclose(render(pinned), 4 * POINTS)
    run("render", "in/a.json", "-o", "a.npy", "--depfile", "a.d")
    assert "a.exr" in Path("a.d").read_text() and "Position" not in Path("a.d").read_text()
    assert "would be lost" in refused("render", "in/a.json", "-o", "a.exr")

    save("bake.json", {"jobs": [{"expr": "p", "positions": "a.exr:Two.Position", "output": "b.npy"}]})
    run("bake", "bake.json")
    exr(np.dstack([POINTS, 5 * POINTS]), names)
    run("bake", "bake.json")
    np.testing.assert_array_equal(np.load("b.npy"), 5 * POINTS)
    Path(exr(7 * POINTS, path="b.exr")).rename("a.exr:Two.Position")
    np.testing.assert_array_equal(render("-e", "p", "--positions", "a.exr:Two.Position"), 7 * POINTS)


def test_other_kinds_of_exr():
    color = FLOATS[..., :3]
    luminance = color @ np.float32([0.2126, 0.7152, 0.0722])
    exr(np.dstack([luminance, color[..., 0] / luminance - 1, color[..., 2] / luminance - 1]), ["Y", "RY", "BY"])
    assert_reads("a.exr", color)
    header = Path(exr(FLOATS[:4, :4, :3], ["Y", "RY", "BY"])).read_bytes()
    for name in (b"RY\0", b"BY\0"):
        header = header.replace(name + struct.pack("<4i", 2, 0, 1, 1), name + struct.pack("<4i", 2, 0, 2, 2))
    Path("a.exr").write_bytes(header)
    assert "luminance-chroma" in refused("render", preset_for("a.exr"))
    counts = np.uint32(RGB[..., :1]) * 999
    as_floats = Path(exr(counts.view(np.float32), ["id"])).read_bytes()
    Path("a.exr").write_bytes(as_floats.replace(b"id\0\2", b"id\0\0"))
    assert_reads("a.exr", counts)

    deep = oiio.ImageBuf(spec_for(LEVELS, "RGAZ", deep=True))
    deep.set_deep_samples(0, 0, 0, 1)
    assert deep.write("a.exr")
    assert "deep image" in refused("render", preset_for("a.exr"))


@pytest.mark.parametrize("orientation", range(1, 9))
def test_orientation(orientation):
    def upright(samples):
        image = Image.fromarray(samples)
        image.getexif()[274] = orientation
        image.info["exif"] = image.getexif().tobytes()
        return np.asarray(ImageOps.exif_transpose(image)) / 255

    exif = Image.Exif()
    exif[274] = orientation
    for name in ("a.png", "a.webp", "a.jpg"):
        Image.fromarray(RGB).save(name, exif=exif.tobytes(), lossless=True, subsampling=0)
        assert_reads(name, upright(np.asarray(Image.open(name))))
    assert_reads(tiff(RGB, 8, 2, {274: [orientation]}), upright(RGB))
    grey = np.dstack([RGB[..., 0], np.full((5, 7, 2), 128, np.uint8)])
    assert_reads(tiff(grey, 8, 6, {274: [orientation], 530: [1, 1]}), upright(RGB[..., [0, 0, 0]]))

    axes = "-Y 5 +X 7,-Y 5 -X 7,+Y 5 -X 7,+Y 5 +X 7,+X 5 -Y 7,-X 5 -Y 7,-X 5 +Y 7,+X 5 +Y 7".split(",")
    texels = np.dstack([RGB, np.full((5, 7), 128, np.uint8)]).tobytes()
    Path("a.hdr").write_bytes(f"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n{axes[orientation - 1]}\n".encode() + texels)
    assert_reads("a.hdr", upright(RGB), atol=0.005)


@pytest.mark.parametrize("corner", range(4))
def test_tga_corners(corner):
    header = struct.pack("<3B5x4H2B", 0, 0, 2, 0, 0, 7, 5, 32, corner << 4)
    Path("a.tga").write_bytes(header + (LEVELS[..., [2, 1, 0, 3]] * np.uint8([1, 1, 1, 0])).tobytes())
    color = reference.linear_from_srgb(RGB[:: 1 if corner & 2 else -1, :: -1 if corner & 1 else 1] / 255)
    assert_reads("a.tga", np.dstack([color, np.ones((5, 7))]), type="color")


@pytest.mark.long
def test_associated_alpha():
    straight = FLOATS[..., :4]
    multiplied = np.dstack([straight[..., :3] * straight[..., 3:], straight[..., 3]])
    for file in (exr(multiplied, "RGBA"), tiff(multiplied, 32, 2, {338: [1]})):
        assert_reads(file, straight, type="color")
        assert_reads(file, multiplied)
        np.testing.assert_allclose(render("-e", "p", "--positions", file), straight[..., :3], atol=1e-6)
    assert_reads(tiff(straight, 32, 2, {338: [2]}), straight, type="color")
    run("render", preset_for("a.tif", type="color"), "--size", "7x5", "--dtype", "f32", "-o", "own.exr")
    assert_reads("own.exr", straight, type="color")
    Image.fromarray(LEVELS).save("a.webp", lossless=True)
    assert_reads("a.webp", LEVELS / 255)


@pytest.mark.parametrize("bits", [1, 2, 4, 8, 10, 12, 16])
def test_tiff_depths_and_models(bits):
    top = 2**bits - 1
    levels = np.random.default_rng(bits).integers(0, top + 1, (5, 7, 5))
    unit = levels / top
    assert_reads(tiff(levels[..., :3], bits, 2, planar=True, order=">"), unit[..., :3])
    assert_reads(tiff(levels[..., :2], bits, 0, {338: [2]}, tiled=True), [1, 0] + unit[..., :2] * [-1, 1])
    inks = np.dstack([(1 - unit[..., :3]) * (1 - unit[..., 3:4]), unit[..., 4]])
    assert_reads(tiff(levels, bits, 5, {338: [2]}), inks)
    if bits <= 8:
        palette = np.random.default_rng(1).integers(0, 65536, (3, top + 1))
        assert_reads(tiff(levels[..., :1], bits, 3, {320: palette.ravel()}), palette.T[levels[..., 0]] / 65535)


@pytest.mark.parametrize("bits", [16, 32, 64])
def test_tiff_floats(bits):
    values = np.float64(np.float16((FLOATS[..., :3] - 0.5) ** 5 * 100))
    assert_reads(tiff(values, bits, 2, planar=True, tiled=True), values, atol=0)


@pytest.mark.parametrize(
    "name, mode",
    [("a.png", "1"), ("a.png", "P"), ("a.png", "LA"), ("a.bmp", "1"), ("a.bmp", "P"), ("a.gif", "P"), ("a.pbm", "1")]
    + [("a.jpg", "CMYK"), ("a.tga", "P"), ("a.tga", "LA"), ("a.sgi", "RGBA")],
)
def test_other_colour_models(name, mode):
    Image.fromarray(LEVELS if "A" in mode else RGB).convert(mode).save(name)
    found = np.atleast_3d(render(preset_for(name, type="data"), "--size", "7x5"))
    expected = Image.open(name).convert(["L", "LA", "RGB", "RGBA"][found.shape[2] - 1])
    assert found.shape[2] >= {"1": 1, "LA": 2, "RGBA": 4}.get(mode, 3)
    np.testing.assert_allclose(found, np.atleast_3d(expected) / 255, atol=0.005)


def test_netpbm_depths():
    Path("a.pgm").write_bytes(b"P5 7 5 1023\n" + (np.uint16(RGB[..., 0]) * 4).astype(">u2").tobytes())
    assert_reads("a.pgm", RGB[..., 0] * 4.0 / 1023, atol=2e-5)
    Path("a.pfm").write_bytes(b"PF\n7 5\n-1.0\n" + FLOATS[::-1, :, :3].tobytes())
    assert_reads("a.pfm", FLOATS[..., :3])


@pytest.mark.parametrize("white", [1, 100, 1000, 65535])
def test_netpbm_levels_are_shares_of_the_largest(white):
    levels = np.arange(35).reshape(5, 7) * white // 34
    header = f"# a comment\n7 5\n{white}\n".encode()
    Path("a.pgm").write_bytes(b"P5\n" + header + levels.astype(">u2" if white > 255 else "u1").tobytes())
    Path("b.pgm").write_bytes(b"P2\n" + header + " ".join(map(str, levels.ravel())).encode() + b"\n")
    for name in ("a.pgm", "b.pgm"):
        assert_reads(name, levels / white, atol=2e-6)


@pytest.mark.parametrize("mode", ["1", "P", "RGB", "RGBA"])
def test_icons_of_odd_width(mode):
    image = Image.fromarray(np.tile(LEVELS, (5, 6, 1))[:21, :37, : 4 if mode == "RGBA" else 3]).convert(mode)
    image.save("a.bmp")
    bitmap = bytearray(Path("a.bmp").read_bytes()[14:])
    bitmap[8:12] = struct.pack("<I", 42)
    expected = np.array(image.convert("RGBA"))
    hidden = np.zeros((21, 64), np.uint8)
    if mode != "RGBA":
        hidden[2, 35], expected[2, 35, 3] = 1, 0
    bitmap += np.packbits(hidden[::-1]).tobytes()
    Path("a.ico").write_bytes(struct.pack("<3H4B2H2I", 0, 1, 1, 37, 21, 0, 0, 1, 0, len(bitmap), 22) + bitmap)
    assert_reads("a.ico", expected / 255)


def test_a_decoder_that_crashes_is_an_error():
    # An entry whose PNG stops at its header makes libpng abort under OpenImageIO.
    Image.fromarray(LEVELS).save("a.ico", sizes=[(7, 5)])
    whole = Path("a.ico").read_bytes()
    assert_reads("a.ico", LEVELS / 255)
    for length in (34, 60, len(whole) - 40):
        Path("a.ico").write_bytes(whole[:length])
        assert "cannot read 'a.ico'" in refused("render", preset_for("a.ico"), code=3)


def profile(gamma, primaries):
    tags = {name + b"TRC": b"curv" + struct.pack(">IIH2x", 0, 1, round(gamma * 256)) for name in (b"r", b"g", b"b")}
    for name, point in zip((b"r", b"g", b"b", b"w"), [*primaries, (0.9642, 1, 0.8249)]):
        data = b"XYZ " + struct.pack(">4i", 0, *(round(k * 65536) for k in point))
        tags[b"wtpt" if name == b"w" else name + b"XYZ"] = data
    table, body = b"", b""
    for name, data in tags.items():
        table += name + struct.pack(">II", 132 + 12 * len(tags) + len(body), len(data))
        body += data
    header = struct.pack(">I4xI", 132 + len(table + body), 0x02100000) + b"mntrRGB XYZ " + bytes(12) + b"acsp"
    header = header.ljust(68, b"\0") + tags[b"wtpt"][8:]
    return header.ljust(128, b"\0") + struct.pack(">I", len(tags)) + table + body


@pytest.mark.long
def test_colour_space_tags():
    srgb = reference.linear_from_srgb(RGB / 255)
    for stored, expected in ((100000, RGB / 255), (55556, (RGB / 255) ** 1.8), (45455, srgb)):
        assert_reads(png_with(b"gAMA", struct.pack(">I", stored)), expected, atol=1e-5, type="color")
    assert_reads(png_with(b"gAMA", struct.pack(">I", 55556)), RGB / 255)
    assert "other than sRGB" in warnings_of(preset_for(png_with(b"cICP", bytes([9, 16, 0, 1]))), "--size", 8)

    standard = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB"))
    Image.fromarray(RGB).save("a.png", icc_profile=standard.tobytes())
    assert_reads("a.png", srgb, type="color")
    adobe = [(0.60974, 0.31111, 0.01947), (0.20528, 0.62567, 0.06087), (0.14919, 0.06322, 0.74457)]
    for gamma, name in ((1, "a.tif"), (2.2, "a.png"), (1.8, "a.webp")):
        Path("a.icc").write_bytes(profile(gamma, adobe))
        muted = Image.fromarray(RGB // 4 + 96)
        muted.save(name, icc_profile=profile(gamma, adobe), lossless=True)
        expected = np.asarray(ImageCms.profileToProfile(muted, "a.icc", standard)) / 255
        assert_reads(name, reference.linear_from_srgb(expected), atol=0.005, type="color")


@pytest.mark.parametrize("names", ["RGB", "RGBA"])
def test_an_opaque_black_background(names):
    island = np.dstack([np.pad(POINTS[:3, :3], [(2, 3), (2, 3), (0, 0)]), np.ones((8, 8), np.float32)])
    job = ["-e", "p + 1", "--positions", exr(island[..., : len(names)], names)]
    grown = np.pad(POINTS[:3, :3] + 1, [(1, 1), (1, 1), (0, 0)], "edge")
    np.testing.assert_array_equal(render(*job, "--padding", 1, "--strict"), np.pad(grown, [(1, 2), (1, 2), (0, 0)]))
    np.testing.assert_array_equal(render(*job), np.pad(grown, [(1, 2), (1, 2), (0, 0)], "edge"))
    assert "black background" in warnings_of(*job)


def test_a_surface_may_touch_the_origin():
    radius, turn = np.mgrid[:8, :8] / 8
    cone = np.float32(np.dstack([radius * np.cos(turn), radius * np.sin(turn), radius]))
    for points in (cone, POINTS - POINTS[3, 3]):
        np.testing.assert_array_equal(render("-e", "p", "--positions", exr(points), "--strict"), points)
    exr(np.dstack([POINTS, np.ones((8, 8), np.float32)]), "RGBA")
    assert "no effect" in warnings_of("-e", "p", "--positions", "a.exr", "--padding", 2)


def test_coarse_position_maps():
    Image.fromarray(RGB).save("a.png")
    for file, cause in ((exr(POINTS, dtype="half"), "half floats"), ("a.png", "8-bit")):
        message = warnings_of("-e", "normal(x)", "--positions", file)
        assert cause in message and "32-bit" in message
    assert warnings_of("-e", "x", "--positions", tiff(np.uint16(POINTS * 9000), 16, 2)) == ""


def in_encoding(name, content, encoding):
    Path(name).write_bytes(json.dumps(content, ensure_ascii=False, indent=1).encode(encoding))
    return name


@pytest.mark.parametrize("words", ["木の表面", "ソフトな模様", "これは表"])
def test_shift_jis(words):
    assert (
        report("show", in_encoding("a.json", {"description": words, "maps": {"m": "x"}}, "cp932"))["description"]
        == words
    )


@pytest.mark.parametrize("words, encoding", [("木目表", "cp932"), ("成功", "big5"), ("木の表面", "iso2022_jp")])
def test_an_encoding_that_breaks_json_is_named(words, encoding):
    assert "save it as UTF-8" in refused(
        "check", in_encoding("a.json", {"description": words, "maps": {"m": "x"}}, encoding)
    )


@pytest.mark.parametrize(
    "words, encoding", [("камень", "cp1251"), ("木纹", "gbk"), ("나무", "euc_kr"), ("skała", "cp1250")]
)
def test_a_file_name_is_not_guessed(words, encoding):
    def manifest(output, encoding):
        job = {
            "description": words.encode(encoding, "replace").decode(encoding),
            "expr": "x",
            "size": 2,
            "output": output,
        }
        return in_encoding("a.json", {"jobs": [job]}, encoding)

    assert "save it as UTF-8" in refused("bake", manifest(words + ".png", encoding))
    run("bake", manifest("plain.png", encoding))
    run("bake", manifest("Größe été.png", "cp1252"))
    assert Path("plain.png").exists() and Path("Größe été.png").exists()
