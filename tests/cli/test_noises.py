"""What every noise and fractal owes its users. The function table enrols each one."""

import numpy as np
import pytest
from tool import (
    FORMS,
    FRACTALS,
    FUNCTIONS,
    NOISES,
    call,
    correlation,
    field,
    read,
    refused,
    report,
    run,
    usual_dims,
    variants,
)

BASES = FUNCTIONS["fbm"]["options"]["basis"]["words"]
SKEWED = ["--origin", "-0.5,-0.5,0.13", "--rotate", "10,20,30"]


def steepest(image):
    return max(np.abs(np.diff(image, axis=axis)).max() for axis in (0, 1))


def fractal(name, basis, scale, options=""):
    return call(name, usual_dims(basis), scale, f", basis={basis}{options}")


@pytest.mark.parametrize("name, dims", FORMS)
def test_range(name, dims):
    image = field(call(name, dims, 301.7), 256 if name == "gabor" else 768, *SKEWED)
    low, high = NOISES[name]["range"]
    assert low <= image.min() and image.max() <= high
    assert image.max() - image.min() > (high - low) / 5


@pytest.mark.parametrize("name, dims", [form for form in FORMS if NOISES[form[0]]["continuous"]])
def test_no_jumps(name, dims):
    """A jump stays as large however fine the samples; a slope shrinks with them."""
    side = 128 if name == "gabor" or dims == 4 else 256
    for options in variants(name):
        if "id" not in options:
            coarse, fine = (steepest(field(call(name, dims, 6, options), size, *SKEWED)) for size in (side, 4 * side))
            assert fine < 0.33 * coarse, options


def sharpest(image):
    return max(np.abs(np.diff(image.astype(float), 2, axis=axis)).max() for axis in (0, 1))


@pytest.mark.parametrize("name, dims", [form for form in FORMS if NOISES[form[0]]["continuous"]])
def test_creases_only_where_the_definition_has_them(name, dims):
    """With 8 times the samples, a second difference falls to 1/64 on a curve, but only to 1/8 across a crease."""
    side = 64 if name == "gabor" or dims == 4 else 128
    for options in variants(name):
        if "id" not in options:
            coarse, fine = (sharpest(field(call(name, dims, 3, options), size, *SKEWED)) for size in (side, 8 * side))
            is_creased = name in ("worley", "brick_noise") or "fade=linear" in options
            is_creased |= (name, dims) == ("open_simplex", 3)  # it leaves out points that barely reach
            assert (fine > coarse / 40) == is_creased, (options, coarse / fine)


@pytest.mark.parametrize("dims", [2, 3, 4])
@pytest.mark.parametrize(
    "options", ["", ", feature=f2", ", feature=edge", ", metric=chebyshev", ", metric=manhattan, feature=f2"]
)
def test_worley_distances_change_no_faster_than_the_point(dims, options):
    assert steepest(field(call("worley", dims, 16, options), 512, "--origin", "-0.5,-0.5,0.1")) <= 16 / 512 + 1e-5


def test_worley_without_jitter_is_a_square_grid():
    offsets = np.abs((np.arange(64) + 0.5) / 16 % 1 - 0.5)
    x, y = np.meshgrid(offsets, offsets)
    far, near = np.maximum(x, y), np.minimum(x, y)
    expected = {
        "feature=f1": np.hypot(x, y),
        "feature=f2": np.hypot(1 - far, near),
        "feature=edge": 0.5 - far,
        "metric=manhattan": x + y,
        "metric=chebyshev": far,
    }
    for option, distances in expected.items():
        np.testing.assert_allclose(field(f"worley(p.xy * 4, jitter=0, {option})"), distances, atol=1e-6)


@pytest.mark.parametrize("name", [*NOISES, *FRACTALS])
def test_seeds_give_unrelated_and_equally_smooth_images(name):
    expression = (
        call(name, usual_dims(name), 160 if name == "perm" else 40) if name in NOISES else f"{name}(p * 40, octaves=2)"
    )
    images = [
        field(expression, 192, "--origin", "0,0,0.11", "--seed", seed)
        for seed in (0, 1, 256, 257, 2**32, -1, -(2**63))
    ]
    images.append(field(expression[:-1] + ", seed=1)", 192, "--origin", "0,0,0.11"))
    roughness = [np.abs(np.diff(image)).mean() for image in images]
    assert max(roughness) < 1.4 * min(roughness)
    for k, image in enumerate(images):
        assert all(abs(correlation(image, other)) < 0.3 for other in images[:k])


@pytest.mark.parametrize("name", FRACTALS)
@pytest.mark.parametrize("basis", BASES)
def test_contrast_does_not_depend_on_octaves(name, basis):
    images = [field(fractal(name, basis, 97.3, f", octaves={octaves}"), 128, *SKEWED) for octaves in (1, 4, 8)]
    for image in images:
        assert image.std() == pytest.approx(images[0].std(), rel=0.08)
        assert image.mean() == pytest.approx(images[0].mean(), abs=0.15 * image.std())


@pytest.mark.parametrize("name, low", [("fbm", -1), ("billow", -1), ("turbulence", 0), ("ridged", 0)])
@pytest.mark.parametrize("octaves", [1, 2, 4, 6, 8])
def test_fractals_fill_their_range(name, low, octaves):
    for point in ("p", "p.xy"):
        image = field(f"{name}({point} * 61, octaves={octaves})", 256)
        assert np.mean((image < low) | (image > 1)) < 0.01
        assert np.ptp(image) > 0.6 * (1 - low)


@pytest.mark.parametrize("name", FRACTALS)
def test_fractals_hide_their_lattice(name):
    anywhere = field(f"{name}(p * 61.37)")
    assert field(f"{name}(p)", 64, "--extent", 63, "--sampling", "corners").std() == pytest.approx(
        anywhere.std(), rel=0.25
    )
    assert abs(correlation(anywhere, field(f"{name}(p * 61.37 + vec3(256, 0, 0))"))) < 0.1
    at_origin = field(f"vec4({', '.join(f'{name}(0, 0, 0, seed={seed})' for seed in range(4))})", 1)
    assert np.ptp(at_origin) > 0.05


@pytest.mark.parametrize("name", FRACTALS)
def test_automatic_octaves_keep_brightness_and_contrast(name):
    coarse, fine = (field(f"{name}(p * 8, octaves=auto)", size) for size in (256, 1024))
    assert coarse.mean() == pytest.approx(fine.mean(), abs=0.005)
    assert coarse.std() == pytest.approx(fine.std(), rel=0.03)
    assert np.abs(np.diff(fine, 2)).mean() > np.abs(np.diff(field(f"{name}(p * 8, octaves=3)", 1024), 2)).mean()


def test_a_fractional_octave_fades_in():
    two, barely, nearly, three = (field(f"fbm(p * 4, octaves={octaves})") for octaves in (2, 2.001, 2.999, 3))
    assert np.abs(two - barely).max() < 1e-3 and np.abs(three - nearly).max() < 1e-3 < np.abs(two - three).mean()


@pytest.mark.parametrize("name, dims", [form for form in FORMS if "period" in NOISES[form[0]]["options"]])
def test_period(name, dims):
    image = field(
        f"{name}({', '.join(['x', 'y', '0.3', '0.7'][:dims])}, period=5)", 80, "--extent", 10, "--origin", "-7,-7"
    )
    np.testing.assert_allclose(image[:40, :40], image[40:, 40:], atol=1e-6)
    assert np.abs(image[:, 8:] - image[:, :-8]).max() > 0.05


def test_brick_noise_repeats_at_72_and_hides_8():
    here, at_8, at_72 = (
        field("brick_noise(p)", "96x96x24", "--extent", "72,72,72", "--origin", f"{x},0,0") for x in (0, 8, 72)
    )
    np.testing.assert_allclose(here, at_72, atol=1e-5)
    assert abs(correlation(here, at_8)) < 0.1


@pytest.mark.parametrize("seed", [0, 5])
def test_cell_has_no_peaks_in_its_spectrum(seed):
    """White noise has exponentially distributed power, whose largest of 2^17 is about 12 times the mean."""
    image = field("cell(index.xy)", 512, "--seed", seed)
    power = np.abs(np.fft.fft2(image - image.mean())) ** 2
    assert power.max() < 20 * power.mean()


def test_a_far_origin_is_as_smooth_as_a_near_one():
    far, near = (
        field("fbm(p * 4, octaves=3)", 512, "--strict", "--origin", origin) for origin in ("1e7,-1e7,1e7", "0,0,0")
    )
    assert np.abs(np.diff(far, 2)).max() < 2 * np.abs(np.diff(near, 2)).max()
    assert "float32" in run("render", "-e", "noise(p + noise(p))", "--origin", "1e7,0", "-o", "a.raw").stderr


def test_lattice_points_alone_are_explained():
    assert "lattice point" in run("render", "-e", "noise(index)", "--size", 16, "-o", "a.png").stderr


@pytest.mark.parametrize(
    "name", [name for name, function in FUNCTIONS.items() if function["options"] and name != "image"]
)
def test_bad_options_are_named(name):
    arguments = "p, 1" if name == "warp" else "x" if name == "perm" else "p.xy" if name == "circle_noise" else "p"
    assert "'bogus'" in refused("check", "-e", f"{name}({arguments}, bogus=1)")
    for key, option in FUNCTIONS[name]["options"].items():
        wrong = option["limits"][1] + 1 if "limits" in option else "nonsense" if key != "seed" else 0.5
        assert key in refused("check", "-e", f"{name}({arguments}, {key}={wrong})")


def test_analyze_finds_what_is_there():
    found = report("analyze", "-e", "1.5 * sin(tau * 12 * x)", "--size", 256, "--range", "-1,1", "-o", "sheet.png")
    assert found["peak_frequency"] == 12 and found["anisotropy"] > 3
    assert (found["max"], found["mean"], found["deviation"]) == pytest.approx((1.5, 0, 1.5 / 2**0.5), abs=0.01)
    assert found["clipped"] == pytest.approx(1 - 2 / np.pi * np.arcsin(1 / 1.5), abs=0.03)
    assert sum(found["histogram"]) == 256**2 and read("sheet.png")[0].shape == (512, 1536, 3)
    band = report("analyze", "-e", "gabor(p.xy, frequency=40, bandwidth=0.5)", "--size", 256)
    assert band["peak_frequency"] == pytest.approx(40, abs=3) and band["anisotropy"] < 0.2
    assert report("analyze", "-e", "gabor(p.xy * 40, direction=1)", "--size", 256)["anisotropy"] > 1
