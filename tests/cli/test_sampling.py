"""Where samples lie, on boxes, spheres and meshes."""

import numpy as np
import pytest
import reference
from tool import field, grid, read, refused, render, run, save, write_image


def test_the_box():
    np.testing.assert_allclose(field("p", "5x3x2", "--origin", "1,2,3", "--extent", 10), grid((5, 3, 2), (1, 2, 3), 10))
    np.testing.assert_allclose(field("p", "3x2", "--sampling", "corners", "--extent", "4,9")[-1, -1], [4, 9, 0])
    np.testing.assert_allclose(field("vec4(uv, index.x, size.y)", "4x2", "--extent", 7)[1, 3], [0.875, 0.75, 3, 2])
    assert render(save("a.json", {"size": [40, 20, 10], "maps": {"m": "x"}}), "--size", 8).shape == (2, 4, 8)


@pytest.mark.parametrize(
    "options, corner",
    [
        (["--plane", "xz"], [11, 20, 32]),
        (["--plane", "yz"], [10, 21, 32]),
        (["--rotate", "90,0,0"], [11, 20, 32]),
        (["--rotate", "90,90,0"], [12, 20, 29]),
        (["--rotate", "0,0,30"], [9 + 0.75**0.5, 20.5 + 3**0.5, 30]),
    ],
)
def test_cuts(options, corner):
    np.testing.assert_allclose(
        field("p", 2, "--sampling", "corners", "--origin", "10,20,30", "--extent", "1,2", *options)[1, 1],
        corner,
        rtol=1e-6,
    )


def test_samples_are_averaged():
    fine = field("noise(p * 5)", "24x18x6")
    np.testing.assert_allclose(
        field("noise(p * 5)", "8x6x2", "--samples", 3), fine.reshape(2, 3, 6, 3, 8, 3).mean(axis=(1, 3, 5)), atol=1e-6
    )
    normals = field("normal(noise(p * 20))", 16, "--samples", 4) * 2 - 1
    np.testing.assert_allclose(np.linalg.norm(normals, axis=-1), 1, atol=1e-6)


@pytest.mark.parametrize("side", [513, 4033])
def test_neighbouring_chunks_share_an_edge(side):
    def edge(origin, column):
        return render(
            "terrain",
            "--map",
            "height",
            "--dtype",
            "f32",
            "--size",
            side,
            "--origin",
            origin,
            "--region",
            f"{column},0,1,{side}",
        )

    np.testing.assert_array_equal(edge("2,-3", side - 1), edge("3,-3", 0))


def test_eval_agrees_with_render():
    for name in ("marble", "wood", "planks"):
        printed = run("eval", name, "--at", f"{5.5 / 16},{9.5 / 16},0").stdout.split()
        np.testing.assert_allclose(np.array(printed, float), render(name, "--size", 16)[9, 5], atol=1e-5)


@pytest.mark.parametrize("size", [1, 7, 256])
@pytest.mark.parametrize("expression, options", [("x", []), ("y", ["--plane", "yz"]), ("uv.x", [])])
def test_normal_of_a_ramp(size, expression, options):
    np.testing.assert_allclose(
        field(f"normal({expression})", size, *options).reshape(-1, 3) * 2 - 1,
        [[-(0.5**0.5), 0, 0.5**0.5]] * size**2,
        atol=1e-6,
    )


def test_a_dome_is_green_above_and_red_on_the_right():
    dome = "normal(-dot(uv - 0.5, uv - 0.5))"
    image = field(dome, 8)
    assert (image[:4, :, 1] > 0.5).all() and (image[4:, :, 1] < 0.5).all() and (image[:, 4:, 0] > 0.5).all()
    np.testing.assert_allclose(field(dome, 8, "--normals", "directx"), [0, 1, 0] + image * [1, -1, 1], atol=1e-6)


def test_equirect():
    points = field("p", "33x17", "--domain", "equirect", "--sampling", "corners")
    np.testing.assert_allclose(np.linalg.norm(points, axis=-1), 1, atol=1e-6)
    np.testing.assert_allclose(points[:, 0], points[:, -1], atol=1e-6)
    np.testing.assert_allclose(points[[0, -1]], np.repeat([[[0, 1, 0]], [[0, -1, 0]]], 33, axis=1), atol=1e-6)
    np.testing.assert_allclose(points[8, [16, 24]], [[0, 0, 1], [1, 0, 0]], atol=1e-6)
    np.testing.assert_allclose(
        field("normal(y)", "4x1", "--domain", "equirect")[0] * 2 - 1, [[0, -(0.5**0.5), 0.5**0.5]] * 4, atol=1e-6
    )


def test_cube_faces_are_those_of_opengl():
    run("render", "-e", "p", "--domain", "cubemap", "--size", 4, "-o", "{face}.npy")
    s, t = np.moveaxis(grid((4, 4))[..., :2] * 2 - 1, -1, 0)
    one = np.ones_like(s)
    faces = {
        "px": (one, -t, -s),
        "nx": (-one, -t, s),
        "py": (s, one, t),
        "ny": (s, -one, -t),
        "pz": (s, -t, one),
        "nz": (-s, -t, -one),
    }
    for name, direction in faces.items():
        np.testing.assert_allclose(
            np.load(f"{name}.npy"), np.dstack(direction) / np.sqrt(1 + s * s + t * t)[..., None], atol=1e-6
        )


def test_position_maps():
    points = grid((12, 8))[..., [2, 0, 1]] * 5
    covered = np.zeros((8, 12, 1))
    covered[:, :4] = 1
    write_image("mesh.exr", np.dstack([np.where(covered, points, np.nan), covered]).astype(np.float32))
    image = render("-e", "noise(p)", "--positions", "mesh.exr")
    np.testing.assert_allclose(image[:, :4], reference.noise(points[:, :4]), atol=1e-5)
    np.testing.assert_array_equal(image[:, 4:], np.repeat(image[:, 3:4], 8, axis=1))
    padded = render("-e", "noise(p)", "--positions", "mesh.exr", "--padding", 2)
    assert (padded[:, :6] == image[:, :6]).all() and (padded[:, 6:] == 0).all()
    np.testing.assert_allclose(
        render("-e", "normal(y)", "--positions", "mesh.exr").reshape(-1, 3) * 2 - 1,
        [[-(0.5**0.5), 0, 0.5**0.5]] * 96,
        atol=1e-6,
    )
    assert "sets the size" in refused("render", "-e", "x", "--positions", "mesh.exr", "--size", 64)


def test_input_images():
    colors = np.random.default_rng(1).integers(0, 256, (8, 8, 4), dtype=np.uint8)
    write_image("colors.png", colors)
    save("deep/a.json", {"images": {"c": "../colors.png"}, "maps": {"m": "image(c, uv)"}})
    run("render", "deep/a.json", "--size", 8, "-o", "copy.png")
    np.testing.assert_array_equal(read("copy.png")[0], colors)
    np.testing.assert_allclose(
        render("deep/a.json", "--size", 8)[..., :3], reference.linear_from_srgb(colors[..., :3] / 255), atol=1e-6
    )
    write_image("mask.png", np.array([[[0], [255]]], np.uint8))
    np.testing.assert_allclose(
        render("deep/a.json", "--size", "4x1", "--image", "c=mask.png")[0], [0.25, 0.25, 0.75, 0.75]
    )
    found = field(
        "vec2(image(m, uv, wrap=clamp), gradient(image(m, uv, wrap=clamp)).x)", "4x1", "--image", "m=mask.png"
    )[0]
    np.testing.assert_allclose(found, [[0, 1.5], [0.25, 2], [0.75, 2], [1, 1.5]])


def test_large_images_are_filtered_down():
    write_image("fine.exr", np.random.default_rng(1).random((256, 256, 1), np.float32))
    assert field("image(m, uv)", 16, "--image", "m=fine.exr").std() < 0.03


def test_each_wrap_mode_filters_an_image_for_itself():
    write_image("halves.exr", np.tile(np.repeat(np.float32([0, 1]), 64), (128, 1))[..., None])
    both = field("vec2(image(m, uv), image(m, uv, wrap=clamp))", 16, "--image", "m=halves.exr")
    assert both[8, 0, 0] > 0.05 and both[8, 0, 1] == 0


@pytest.mark.parametrize("view", ["ball", "cube", "flat"])
def test_views_answer_to_each_map(view):
    def picture(**maps):
        return render(
            save("a.json", {"maps": {"color": "#a04020", "height": "0", "roughness": "0.5", **maps}}),
            "--view",
            view,
            "--size",
            48,
        )

    plain = picture()
    assert plain[26, 22, 0] > 2 * plain[26, 22, 2]
    for changed in (picture(height="0.05 * noise(p * 9)"), picture(roughness="1"), picture(color="#2040a0")):
        assert np.abs(changed - plain).max() > 5e-4
    assert np.array_equal(picture(metallic="0"), plain)


def test_only_a_metal_tints_its_highlight():
    def brightest(metallic):
        maps = {"color": "#ff0000", "roughness": "0.2", "metallic": metallic}
        image = render(save("a.json", {"maps": maps}), "--view", "ball", "--size", 64)
        return image.reshape(-1, 3)[image[..., 0].argmax()]

    # At its rim even a metal mirrors white, so only the highlight is compared.
    assert brightest("0")[2] > 0.4
    assert brightest("1")[2] < 0.1 < 0.9 < brightest("1")[0]


@pytest.mark.long
def test_displacement_moves_the_outline():
    def outline(*options):
        image = render(
            save("a.json", {"maps": {"color": "#ff0000", "height": "0.05 * x"}}),
            "--view",
            "ball",
            "--size",
            216,
            *options,
        )[108]
        return np.flatnonzero(image[:, 0] > 2 * image[:, 1])[[0, -1]]

    np.testing.assert_allclose(outline("--displace") - outline(), [5, 5], atol=1)
