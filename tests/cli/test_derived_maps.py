"""The maps that follow from a height: occlusion, curvature and orm; and the occlusion and the light of views."""

import numpy as np
import pytest
from scipy import ndimage
from tool import correlation, grid, read, refused, render, report, run, save

BUMPS = "0.01 * sin(tau * 6 * x) * sin(tau * 5 * y)"
# A right-angled groove along x = 0.5, between two flat plains.
GROOVE = "min(abs(x - 0.5), 0.15)"


def preset(keys=None, **maps):
    return save("a.json", {**(keys or {}), "maps": maps})


def test_curvature_is_the_scaled_and_bounded_laplacian():
    x, y = (grid((640, 640), extent=2)[..., k] for k in (0, 1))
    height = 0.05 * np.sin(2 * np.pi * 8 * x) * np.sin(2 * np.pi * 5 * y)
    sigma = 0.004 * 2
    turn = -2 * sigma * ndimage.gaussian_laplace(height, sigma * 320, mode="wrap", truncate=8) * 320**2
    source = preset({"extent": 2}, height="0.05 * sin(tau * 8 * x) * sin(tau * 5 * y)")
    assert turn.max() > 2
    np.testing.assert_allclose(render(source, "--map", "curvature", "--size", 640), turn / np.hypot(1, turn), atol=0.01)


def test_a_plane_is_mid_grey_and_open():
    source = preset(height="0.3 * x")
    run("render", source, "--size", 64, "--map", "curvature", "-o", "c.png", "--map", "occlusion", "-o", "o.png")
    assert set(np.unique(read("c.png")[0])) <= {127, 128}
    assert read("o.png")[0].min() >= 254


def test_occlusion_looks_a_twenty_fifth_of_the_preset_s_width():
    row = render(preset(height=GROOVE), "--map", "occlusion", "--size", "501x8")[4]
    distance = abs(np.arange(501) - 250) / 501
    assert row[250] == pytest.approx(0.707, abs=0.05)
    assert row[distance < 0.02].max() < 0.99 < row[(distance > 0.05) & (distance < 0.1)].min()


@pytest.mark.parametrize("name", ["occlusion", "curvature"])
def test_a_chunk_agrees_with_the_whole(name):
    source = preset(height=BUMPS)
    whole = render(source, "--map", name, "--size", 256)
    chunk = render(source, "--map", name, "--size", 128, "--extent", 0.5, "--origin", "0.5,0")
    assert np.ptp(whole) > 0.02
    np.testing.assert_allclose(chunk, whole[:128, 128:], atol=0.05 * np.ptp(whole))


def test_the_height_is_that_of_the_normal_map():
    expected = render(preset(height=BUMPS), "--map", "occlusion", "--size", 96)
    both = preset(height=f"50 * {BUMPS}", normal=f"normal({BUMPS})")
    np.testing.assert_array_equal(render(both, "--map", "occlusion", "--size", 96), expected)


def test_orm_packs_three_maps_as_linear_data():
    source = preset(height=BUMPS, roughness="x", metallic="0.2")
    run("render", source, "--size", 64, "--map", "orm", "-o", "orm.png")
    occlusion = render(source, "--map", "occlusion", "--size", 64)
    expected = np.dstack([occlusion, grid((64, 64))[..., 0], np.full((64, 64), 0.2)])
    np.testing.assert_allclose(read("orm.png")[0] / 255, expected, atol=0.51 / 255)


def test_defined_maps_win_and_missing_ones_have_defaults():
    source = preset(occlusion="0.25", curvature="0.75")
    np.testing.assert_array_equal(render(source, "--map", "orm", "--size", 1)[0, 0], [0.25, 0.5, 0])
    assert render(preset(height=BUMPS, curvature="0.75"), "--map", "curvature", "--size", 1) == 0.75


def test_a_pattern_means_only_the_defined_maps(tmp_path):
    run("render", preset(height=BUMPS, color="#808080"), "--size", 8, "-o", "out/{map}.png")
    run("render", "a.json", "--size", 32, "--map", "orm", "-o", "out/only_{map}.png")
    assert sorted(path.stem for path in tmp_path.glob("**/out/*")) == ["color", "height", "only_orm"]


@pytest.mark.parametrize("name", ["occlusion", "curvature", "orm"])
def test_no_height_is_an_error(name):
    for source in (["-e", "x"], [preset(color="#fff", normal="mix(normal(x * x), normal(y * y), 0.5)")]):
        assert f"no map '{name}', and no height" in refused("render", *source, "--map", name, "-o", "a.png")


def test_other_commands_know_them():
    source = preset(height=BUMPS)
    expected = render(source, "--map", "curvature", "--size", 64)
    assert report("analyze", source, "--map", "curvature", "--size", 64, "--seeds", 1)["max"] == pytest.approx(
        expected.max(), rel=1e-4
    )
    assert run("preview", source, "--map", "orm").stdout != run("preview", source).stdout
    job = {"preset": source, "size": 64, "output": "baked.npy"}
    run("bake", save("m.json", {"defaults": {"map": "curvature"}, "jobs": [job]}))
    np.testing.assert_array_equal(np.load("baked.npy"), expected)
    assert "filter curvature" in refused("export", source, "--map", "curvature", "--lang", "glsl")
    assert "occlusion" in refused("render", source, "--map", "oclusion")


def view(shape, *options, keys=None, **maps):
    return render(preset(keys, **{"color": "#808080", **maps}), "--view", shape, "--size", 96, *options)[..., 1]


@pytest.mark.parametrize("shape", ["flat", "cube", "ball"])
def test_a_view_is_dimmed_by_the_preset_s_occlusion(shape):
    middle = np.s_[45:60, 35:50]
    np.testing.assert_allclose(view(shape, occlusion="0.25")[middle], view(shape)[middle] / 4, rtol=1e-5)


def test_a_flat_view_is_dimmed_by_the_derived_occlusion():
    dimmed = view("flat", "--samples", 1, height=GROOVE) / view("flat", "--samples", 1, height=GROOVE, occlusion="1")
    assert dimmed.min() < 0.9
    np.testing.assert_allclose(dimmed, render("-e", f"occlusion({GROOVE}, 0.04)", "--size", 96), atol=1e-4)


@pytest.mark.long
@pytest.mark.parametrize(
    "options", ["cube", "ball", "ball --displace", "cube --projection uv", "ball --projection triplanar"]
)
def test_an_object_is_dimmed_in_its_grooves(options):
    shape, *rest = options.split()
    height = "min(abs(fract(x * 2 + 0.2) - 0.5) / 2, 0.05)"
    dimmed = view(shape, *rest, height=height) / view(shape, *rest, height=height, occlusion="1")
    near = view(shape, *rest, height=height, occlusion=f"smoothstep(0, 0.04, {height})") / view(
        shape, *rest, height=height, occlusion="1"
    )
    assert 0.5 < dimmed.min() < 0.92 and dimmed.max() < 1.0001
    assert correlation(dimmed, near) > 0.75


@pytest.mark.long
@pytest.mark.parametrize("shape", ["flat", "cube", "ball"])
def test_a_view_takes_a_height_that_ends_at_the_object(shape):
    height = "0.01 * sqrt(1.001 - dot(p, p))" if shape == "ball" else "0.01 * sqrt(x + 0.001)"
    assert np.isfinite(view(shape, height=height)).all()


@pytest.mark.long
def test_a_cross_faded_loop_has_occlusion_too():
    maps = {"keys": {"loop": True, "tile-blend": True, "time": 0.4}, "height": "0.05 * noise(p * 9 + t)"}
    assert (view("ball", **maps) / view("ball", occlusion="1", **maps)).min() < 0.98


def ball(**maps):
    """The samples within a ball's outline."""
    picture = view("ball", **maps)
    return picture[np.hypot(*(np.indices(picture.shape) - 47.5)) < 43]


def test_roughness_spreads_a_metal_s_light_and_keeps_it():
    # So dark that no highlight is eased.
    balls = [ball(color="rgb(0.5)", metallic="1", roughness=str(k / 5), occlusion="0.05") for k in range(6)]
    means = [samples.mean() for samples in balls]
    np.testing.assert_allclose(means[1:4], means[0], rtol=0.15)
    # A matte ball shows more of the lights on the camera's side than a mirror does.
    assert means[-1] == pytest.approx(ball(color="rgb(0.5)", roughness="1", occlusion="0.05").mean(), rel=0.05)
    peaks = [samples.max() for samples in balls[:5]]
    assert peaks == sorted(peaks, reverse=True) and peaks[0] > 10 * peaks[-1]
