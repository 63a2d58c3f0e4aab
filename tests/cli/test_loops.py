"""sum, least, greatest and iterate: written out when short, and as nodes of the graph when long."""

import numpy as np
import pytest
import reference
from test_conformance import as_preset, assert_same_everywhere
from tool import field, grid, refused, report, run, values_at, write_image

P = grid((24, 24))
X, Y = P[..., 0], P[..., 1]
SHORT_AND_LONG = pytest.mark.parametrize("count", [1, 2, 3, 7, 3000])


def summed(term, count, points=P):
    """A term of the point and k, summed at every fourth sample."""
    return term(points[::4, ::4], np.arange(count)[:, None, None]).sum(axis=0)


def shifted_noise(p, k):
    return reference.noise(p * 3 + k[..., None] * 1.7)


def steps_of(expression, *options):
    """How many operations the plan has, which tells a Loop node from written-out rounds."""
    return report("explain", "-e", expression, "--size", 24, *options)["passes"][-1]["steps"]


@SHORT_AND_LONG
def test_sum(count):
    found = field(f"sum(k, {count}, noise(p * 3 + k * 1.7))", 24)
    np.testing.assert_allclose(found[::4, ::4], summed(shifted_noise, count), atol=2e-6 * count**0.6)


@pytest.mark.parametrize(
    "term, function",
    [
        (
            "sin(x * k * 33) * cos(y * k / 0.07 + k * k)",
            lambda p, k: np.sin(p[..., 0] * k * 33) * np.cos(p[..., 1] * k / 0.07 + k * k),
        ),
        (
            "(fract(x * 5 + k * 0.618034) - 0.5) * y",
            lambda p, k: ((p[..., 0] * 5 + k * 0.618034) % 1 - 0.5) * p[..., 1],
        ),
        ("noise((p + 0.31) * (k + 1) / 0.7)", lambda p, k: reference.noise((p + 0.31) * (k[..., None] + 1) / 0.7)),
        (
            "x * y * (fract(sin(k * 12.9898) * 43758.5) - 0.5) + 0 * noise(p)",
            lambda p, k: p[..., 0] * p[..., 1] * (np.sin(k * 12.9898) * 43758.5 % 1 - 0.5),
        ),
    ],
    ids=range(4),
)
def test_a_long_sum_keeps_the_precision_of_a_short_one(term, function):
    """Plain float32 arithmetic gets each of these visibly wrong."""
    expression = f"sum(k, 9000, {term})"
    assert steps_of(expression) < 200
    np.testing.assert_allclose(field(expression, 24)[::4, ::4], summed(function, 9000), atol=1e-3)


def test_a_long_sum_far_from_the_origin():
    expected = summed(shifted_noise, 2000, grid((24, 24), (1e7, 0, 0)))
    found = field("sum(k, 2000, noise(p * 3 + k * 1.7))", 24, "--origin", "1e7,0", "--strict")
    np.testing.assert_allclose(found[::4, ::4], expected, atol=2e-4)


@SHORT_AND_LONG
@pytest.mark.parametrize("name, pick", [("least", np.argmin), ("greatest", np.argmax)])
def test_the_winner_gives_its_whole_vector(name, pick, count):
    scores = np.array([np.floor(4 * np.hypot(X - k * 0.7548 % 1, Y - k * 0.5698 % 1) + 0.013) for k in range(count)])
    found = field(f"{name}(k, {count}, vec3(floor(4 * length(p.xy - fract(k * vec2(.7548, .5698))) + .013), k, x))", 24)
    np.testing.assert_array_equal(found[..., 1], pick(scores, axis=0))
    np.testing.assert_array_equal(found[..., 0], np.take_along_axis(scores, pick(scores, axis=0)[None], 0)[0])
    np.testing.assert_allclose(found[..., 2], X, atol=1e-7)


@pytest.mark.parametrize("count", [6, 3000])
def test_a_nan_never_wins(count):
    np.testing.assert_allclose(
        field(f"least(k, {count}, sqrt((k - 1.5) * (k % 4 == 0 ? -1 : 1) * (k - 0.5) * (k - 1.5)) + x * y)", 24),
        X * Y + 0.5**0.5 * 0.5,
        atol=1e-6,
    )
    assert "first at sample" in refused(
        "render", "-e", f"least(k, {count}, sqrt(-k - x * y))", "--size", 8, "-o", "a.png"
    )


@pytest.mark.parametrize("count", [0, 1, 2, 3, 7, 3000])
def test_iterate(count):
    a, b = X, Y
    for _ in range(count):
        a, b = b, 0.5 * np.cos(a + X) + 0.2 * b
    found = field(f"iterate(v, p.xy, {count}, vec2(v.y, 0.5 * cos(v.x + x) + 0.2 * v.y))", 24)
    np.testing.assert_allclose(found, np.dstack([a, b]), atol=2e-6)


def test_variables_may_swap_and_a_float_may_start_a_vector():
    assert steps_of("iterate(v, vec3(x * y, y, x), 3001, v.yzx * vec3(1, 1, 1) + vec3(0, 0, 0 * sin(v.x)))") < 20
    found = field("iterate(v, vec3(x * y, y, x), 3001, v.yzx + vec3(0, 0, 0 * sin(v.x)))", 24)
    np.testing.assert_allclose(found, np.dstack([Y, X, X * Y]), atol=1e-7)
    np.testing.assert_allclose(field("iterate(v, 0, 2000, v * 0.5 + p.xy)", 24), 2 * P[..., :2], rtol=1e-6)


def test_loops_nest():
    expression = (
        "greatest(i, 60, sum(j, 700, sin(x * y * i + j * 0.01) * iterate(v, y, 2, v * v) + 0 * fbm(p)) - i * i / 9)"
    )
    assert steps_of(expression) < 100
    j = np.arange(700)[:, None, None]
    expected = np.max([(np.sin(X * Y * i + j * 0.01) * Y**4).sum(axis=0) - i * i / 9 for i in range(60)], axis=0)
    np.testing.assert_allclose(field(expression, 24), expected, atol=2e-3)


@pytest.mark.parametrize(
    "expression",
    [
        "sum(k, 2000, noise(p * 2 + k * 1.7)) / 40",
        "least(k, 900, 1 + dot(p.xy - vec2(k, k * k) / 900, vec2(1, -1)) ^ 2 + x * y * y).x",
        "iterate(v, p.xy, 400, v + 0.002 * vec2(sin(v.y * 3), cos(v.x * 2))).x",
        "iterate(v, vec3(0, 0, x * y), 900, vec3(v.y, v.z, 0.999 * v.z + 0.001 * sin(v.x))).x",
        "iterate(v, x, 20, v + sum(k, 200, sin(v * y + k) + 0 * fbm(p)) * 0.03)",
        "sum(k, 2000, gradient(noise(p * 2 + k * 1.7)).y) / 200",
        "gradient(iterate(v, x * y, 900, v + 0.001 * sin(3 * v + x))).y",
        "iterate(v, p, 200, v + 0.001 * at(gradient(noise(p * 2)), v)).y",
    ],
    ids=range(8),
)
def test_slopes_match_differences(expression):
    points = np.array([[0.31, 0.62, 0.2], [0.77, 0.13, 0.4]])
    differences = [
        (values_at(expression, points + step) - values_at(expression, points - step)) / 2e-4
        for step in np.eye(3) * 1e-4
    ]
    np.testing.assert_allclose(
        values_at(f"gradient({expression})", points), np.transpose(differences), atol=5e-3, rtol=2e-3
    )


def test_a_value_and_its_slopes_share_one_loop():
    height = "iterate(v, x * y, 900, v + 0.001 * noise(v * 3, x))"
    plan = report("explain", "-e", f"h = {height}; vec4(normal(h), h)", "--size", 24)["passes"][-1]
    assert plan["loops"] == 1


@pytest.mark.long
def test_what_needs_the_round_is_written_out():
    seeds = "sum(k, 1200, value_noise(p * 2, seed=k))"
    assert steps_of(seeds) > 1200
    assert (
        0.8
        < field(seeds, 24, "--extent", 30).std()
        / (1200**0.5 * field("value_noise(p * 2)", 200, "--extent", 90).std())
        < 1.2
    )
    np.testing.assert_allclose(
        field("sum(k, 150, sum(j, k, x * y + 0 * fbm(p, octaves=1)))", 24), X * Y * 149 * 75, rtol=1e-4
    )
    np.testing.assert_allclose(
        field("iterate(v, x * y, 1000, at(v, p.yx) + 1 + 0 * noise(p))", 24), X * Y + 1000, rtol=1e-6
    )
    assert values_at("iterate(v, x ^ 3, 70, gradient(v).x + 0 * fbm(p, octaves=1)) + 1", [(2, 0, 0)]) == 1
    assert values_at("sum(j, sum(k, 10000, k) / 4999500, x)", [(2, 0, 0)]) == 20


@pytest.mark.long
def test_an_image_is_minified_for_each_round():
    write_image("in.exr", (np.indices((64, 64)).sum(axis=0) % 2).astype(np.float32)[..., None])
    found = field("sum(k, 1200, (k > 1) * abs(image(a, uv / 3 + uv * k * 2) - 0.5))", 24, "--image", "a=in.exr")
    np.testing.assert_allclose(found, 0, atol=1e-3)


def test_a_loop_under_at_is_another_loop():
    found = field("f = least(k, 900, abs(x * y - k / 900) + x); at(f, vec2(f, y)) + f", 24)
    k = np.arange(900)[:, None, None]
    f = lambda x: (abs(x * Y - k / 900) + x).min(axis=0)  # noqa: E731
    np.testing.assert_allclose(found, f(f(X)) + f(X), atol=1e-5)


@pytest.mark.parametrize(
    "expression, stays_a_loop",
    [
        ("sum(k, 1200, noise(p * 3.3 + k * 1.7))", True),
        ("noise(iterate(v, p * 2.7, 100, v + 0.01 * noise(v + 0.3)) * 2)", True),
        ("least(k, 300, length(fract(p.xy * 2.2 + k * vec2(0.7548, 0.5698)) - 0.5))", True),
        ("greatest(k, 300, noise(p * (2 + k * 0.05)))", False),
        ("sin(iterate(v, x * 5 + y * 7, 200, v * 1.01 + 0.01 * noise(p * 3)))", False),
        ("sin(tau * iterate(v, p.xy * 3.3, 900, v + 0.001 * (fract(v.yx) - 0.5) ^ 2).x)", False),
    ],
    ids=range(6),
)
def test_loops_tile(expression, stays_a_loop):
    tile = field(expression, 25, "--tile", "xy", "--sampling", "corners")
    assert tile.std() > 0.005
    np.testing.assert_allclose(tile[0], tile[-1], atol=1e-3)
    np.testing.assert_allclose(tile[:, 0], tile[:, -1], atol=1e-3)
    assert (steps_of(expression, "--tile", "xy") < 100) == stays_a_loop


def test_a_loop_that_cannot_tile_says_so():
    assert "cannot tile" in refused(
        "render", "-e", "sum(k, 9000, sin(x * y + k) * noise(p))", "--tile", "xy", "-o", "a.png"
    )


def test_the_same_bits_everywhere():
    maps = [
        "sum(k, 1200, noise(p * 3 + k * 1.7) + sin(x * k) * (k % 3 < 1))",
        "sum(k, 1200, noise(x * 3 + k * 1.7))",
        "h = iterate(v, p.xy, 200, v.yx + 0.01 * noise(v * 3) * noise(p * 5)).x; vec4(normal(h), h)",
        "least(i, 40, greatest(j, 80, vec3(worley(p.xy * 3 + vec2(i, j) * 0.37), i, j)))",
    ]
    assert_same_everywhere(as_preset(maps), "--size", "37x9", "--origin", "-0.3,0,0.3")


def test_a_shader_keeps_the_loop():
    source = run("export", "-e", "sum(k, 300, noise(p + k * 0.1))", "--lang", "glsl").stdout.decode()
    assert "< 300u" in source and len(source) < 20_000


@pytest.mark.parametrize(
    "expression, message",
    [
        ("least(k, 10001, x)", "limit of 10"),
        ("iterate(v, x, 1e9, v)", "limit of 10"),
        ("sum(i, 1001, greatest(j, 1000, x * i * j))", "within one another"),
        ("f = sum(j, 5000, noise(p + j)); sum(i, 5000, at(f, p + i))", "within one another"),
        ("greatest(k, 0, x)", "at least one round"),
        ("least(k, x, x)", "known before rendering"),
        ("iterate(v, x, 2.5, v)", "whole number"),
        ("iterate(v, p.xy, 3, p)", "the loop's variable is a vec2"),
        ("iterate(v, v, 3, x)", "unknown name 'v'"),
        ("least(2, 3, x)", "must be a name"),
        ("sum(k, 5000, noise(p, seed=x))", "known before rendering"),
    ],
)
def test_mistakes(expression, message):
    assert message in refused("render", "-e", expression, "-o", "a.png")
