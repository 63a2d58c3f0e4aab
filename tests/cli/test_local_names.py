"""Local names, at, map, and a preset's function as a fractal's basis."""

import numpy as np
import pytest
import reference
from tool import field, grid, read, refused, render, run, save, values_at

P = grid((48, 48))
X, Y = P[..., 0], P[..., 1]


def of_preset(expression, lets, *options):
    return render(save("a.json", {"let": lets, "maps": {"value": expression}}), "--size", 48, *options)


@pytest.mark.parametrize(
    "expression, expected",
    [
        ("d = x + 1; d * d", 9),
        ("a = 1; a = a + x; b = a * 2; a + b", 9),
        ("(x = 5; x) + x", 7),
        ("max(d = x * 3; d + 1, 4)", 7),
        ("sum(k, 3, d = k * x; d * d)", 20),
        ("a = (b = 3; b * x); x > 1 ? (c = a; c) : 0", 6),
        ("n = 3; sum(k, n, x)", 6),
        ("seed = 3; noise(p + 0.3, seed=seed) - noise(p + 0.3, seed=3)", 0),
    ],
)
def test_local_names(expression, expected):
    assert values_at(expression, [(2, 0, 0)]) == expected


def test_a_function_does_not_see_the_local_names_of_its_caller():
    assert "unknown name 'd'" in refused(
        "check", save("a.json", {"let": {"f(a)": "a + d"}, "maps": {"m": "d = 1; f(x)"}})
    )
    np.testing.assert_allclose(of_preset("x = 7; f(1)", {"f(a)": "d = a + x; d * 2"}), 2 + 2 * X, atol=1e-6)


@pytest.mark.parametrize(
    "expression, message",
    [
        ("x = 1", "to compare, write '=='"),
        ("d = 1;", "expected a value"),
        ("d = 1; d;", "';' only ends a local name"),
        ("(d = 1; d) + d", "unknown name 'd'"),
        ("d = d + 1; d", "unknown name 'd'"),
        ("noise(p, seed=1, d = 2; d)", "cannot follow an option"),
        ("".join(f"a{k} = 1; " for k in range(1001)) + "x", "limit of 1"),
        ("at(x, 1)", "at needs 2 or 3 components"),
        ("map(x + 1)", "must be a name"),
        ("map(valeu)", "unknown map 'valeu'"),
        ("fbm(p, basis=simplx)", "simplex"),
    ],
    ids=lambda value: value[:20],
)
def test_mistakes(expression, message):
    assert message in refused("eval", "-e", expression, "--at", "0,0,0")


def test_at_moves_the_point_through_names():
    lets = {"h": "noise(p * 3) + x * z", "twice(f)": "f + at(f, p * 2)"}
    expected = reference.noise(P[..., [1, 0, 2]] * 3 + [1.5, 0, 0.9]) + (Y + 0.5) * 0.3
    np.testing.assert_allclose(of_preset("at(h, vec2(y + 0.5, x))", lets, "--origin", "0,0,0.3"), expected, atol=2e-6)
    np.testing.assert_allclose(of_preset("twice(twice(x * y))", lets), 25 * X * Y, rtol=1e-6)
    np.testing.assert_allclose(field("at(uv.x + x, p + 5)", 48), 2 * X + 5, rtol=1e-6)


def test_at_reads_a_slope_where_it_lies():
    """f is a function of p. Its slope at another point is not the slope of the moved f."""
    np.testing.assert_allclose(field("at(gradient(x * x * y), p * 3).x", 48), 2 * 9 * X * Y, rtol=1e-5)
    np.testing.assert_allclose(field("gradient(at(x * x * y, p * 3)).x", 48), 2 * 27 * X * Y, rtol=1e-5)
    turned = ["--rotate", "0,0,30"]
    np.testing.assert_allclose(
        field("at(at(normal(x * x + uv.y), p + 1), p + 2)", 48, *turned),
        field("normal((x + 3) ^ 2 + uv.y)", 48, *turned),
        atol=1e-6,
    )


def test_map_gives_another_map_before_its_encoding():
    maps = {
        "a": {"expr": "x * 4", "range": [0, 4], "dtype": "u8"},
        "b": "half + map(c).g",
        "c": {"expr": "vec3(0, y, 0)", "type": "color"},
        "d": "map(c) * 0.5",
    }
    save("a.json", {"let": {"half": "map(a) / 2"}, "maps": maps})
    np.testing.assert_allclose(render("a.json", "--size", 48, "--map", "b"), 2 * X + Y, rtol=1e-6)
    run("render", "a.json", "--size", 48, "--map", "d", "-o", "d.png")
    np.testing.assert_allclose(read("d.png")[0][..., 1] / 255, 1.055 * (Y / 2) ** (1 / 2.4) - 0.055, atol=0.003)


def test_a_cycle_through_maps_is_named():
    save("a.json", {"let": {"h": "map(b)"}, "maps": {"a": "h", "b": "map(a) + 1"}})
    assert "h -> map(b) -> map(a) -> h" in refused("check", "a.json")


def test_a_textbook_fractal_of_an_own_function():
    found = of_preset("fbm(p.xy * 2, basis=wave, octaves=3, gain=0.4, textbook=true)", {"wave(q)": "sin(q.x) * q.y"})
    expected = sum(0.4**k * np.sin(X * 2 * 2**k) * Y * 2 * 2**k for k in range(3))
    np.testing.assert_allclose(found, expected, atol=1e-5)
    lets = {"mine(q)": "value_noise(q)"}
    np.testing.assert_allclose(
        of_preset("ridged(p * 3, basis=mine, textbook=true)", lets, "--seed", 7),
        of_preset("ridged(p * 3, basis=value_noise, textbook=true)", lets, "--seed", 7),
        atol=1e-6,
    )


@pytest.mark.parametrize("fractal, mean, deviation", [("fbm", 5, 3 / 12**0.5), ("turbulence", 0.4, 0.17)])
def test_a_fractal_of_an_own_function_has_the_stated_moments(fractal, mean, deviation):
    save("a.json", {"let": {"steps(q)": "3.5 + 3 * cell(q)"}, "maps": {"value": f"{fractal}(p.xy * 100, basis=steps)"}})
    values = render("a.json", "--size", 300)
    assert abs(values.mean() - mean) < 0.1 * deviation and abs(values.std() / deviation - 1) < 0.05


def test_the_layers_of_a_warp_differ_for_a_function_with_no_noise():
    push = of_preset("warp(p.xy * 9, 1, basis=wave) - p.xy * 9", {"wave(q)": "sin(q.x + 2 * sin(q.y))"})
    assert abs(np.corrcoef(push[..., 0].ravel(), push[..., 1].ravel())[0, 1]) < 0.7


def test_an_own_basis_tiles():
    lets = {"veins(q)": "abs(noise(q)) - worley(q * 1.3)"}
    tiles = of_preset("fbm(p * 2.7, basis=veins, octaves=3)", lets, "--tile", "xy", "--sampling", "corners")
    np.testing.assert_allclose(tiles[0], tiles[-1], atol=1e-5)
    np.testing.assert_allclose(tiles[:, 0], tiles[:, -1], atol=1e-5)


@pytest.mark.parametrize(
    "lets, message",
    [
        ({"f(a, b)": "a.x + b"}, "must take one point"),
        ({"f(a)": "a"}, "a basis must give a float"),
        ({"f": "x"}, "must be one of"),
        ({"f(a)": "fbm(a, basis=f)"}, "f -> f"),
    ],
)
def test_what_is_no_basis(lets, message):
    assert message in refused("check", save("a.json", {"let": lets, "maps": {"m": "fbm(p, basis=f)"}}))


def test_a_presets_names_hide_the_new_functions():
    lets = {"map(a)": "a * 2", "at(a, b)": "a + b", "least": "3", "scatter(a)": "-a", "simplex(q)": "9"}
    np.testing.assert_allclose(of_preset("at(map(x), scatter(least))", lets), 2 * X - 3, rtol=1e-6)
    np.testing.assert_array_equal(of_preset("fbm(p, basis=simplex)", lets), field("fbm(p, basis=simplex)", 48))
