"""scatter, against NumPy. The items are learnt from one simple scatter, and all others are worked out from them."""

import functools

import numpy as np
import pytest
import reference
from test_conformance import as_preset, assert_same_everywhere
from tool import field, grid, refused, render, report, save, values_at, write_image

SIDE = 6  # cells across an image


@functools.cache
def items(dims, options=""):
    """The centres and ids of all items from -5 to 11, found where each is the nearest."""
    point = "p.xy" if dims == 2 else "p"
    size, origin, extent = ("1000", "-5,-5", 16) if dims == 2 else ("110x110x110", "-3,-3,-3", 12)
    nearest = f"scatter({point}, q, id, vec4(length(q), WHAT), combine=least, radius=1.8{options})"
    where = ["--origin", origin, "--extent", extent]
    centres = field(nearest.replace("WHAT", f"{point} - q" + ", 0" * (dims == 2)), size, *where)[..., 1 : 1 + dims]
    ids = field(nearest.replace("WHAT", "id, 0, 0"), size, *where)[..., 1:2]
    found = np.unique(np.concatenate([centres, ids], axis=-1).reshape(-1, dims + 1), axis=0).astype(float)
    return found[:, :dims], found[:, dims]


def pairs(points, radius, options=""):
    """For each sample and item: q, the id, and whether it is in reach. Also which samples no rounding can decide."""
    centres, ids = items(points.shape[-1], options)
    q = points[..., None, :] - centres
    distance = np.linalg.norm(q, axis=-1)
    return q, np.broadcast_to(ids, distance.shape), distance < radius, (abs(distance - radius) > 1e-5).all(axis=-1)


FLAT = grid((96, 96))[..., :2] * SIDE


@pytest.mark.parametrize("dims, count", [(2, 1), (2, 3), (3, 1)])
def test_each_cell_holds_its_count_of_items(dims, count):
    centres, ids = items(dims, f", count={count}" * (count > 1))
    inner = ((centres > -2) & (centres < 8)).all(axis=1)
    cells, counts = np.unique(np.floor(centres[inner]), axis=0, return_counts=True)
    assert len(cells) == 10 ** dims and set(counts) == {count}
    for values in (ids, *(centres % 1).T):
        assert 0 <= values.min() and values.max() < 1 and abs(values.mean() - 0.5) < 0.06 and 0.26 < values.std() < 0.32
    assert abs(np.corrcoef([ids, *(centres % 1).T]) - np.eye(dims + 1)).max() < 0.17


@pytest.mark.parametrize("radius", [0.3, 1, 1.5, 2.2, 4])
@pytest.mark.parametrize("count", [1, 3])
def test_sum_misses_no_item(radius, count):
    options = f", count={count}" * (count > 1)
    q, ids, near, clear = pairs(FLAT, radius, options)
    expected = np.where(near.any(axis=-1), (near * (ids + q[..., 0] - 2 * q[..., 1])).sum(axis=-1), -7)
    found = field(
        f"scatter(p.xy * {SIDE}, q, id, id + q.x - 2 * q.y, combine=sum, radius={radius}, empty=-7{options})", 96
    )
    np.testing.assert_allclose(found[clear], expected[clear], atol=2e-4)


@pytest.mark.parametrize("radius", [0.2, 0.5, 1, 1.7, 4])
@pytest.mark.parametrize("options, count", [("", 1), (", count=2, jitter=0.5", 2)])
def test_the_mean_overlap_is_the_area_of_a_disc(radius, options, count):
    found = field(f"scatter(p.xy * 23, q, id, 1, combine=sum, radius={radius}{options})", 400, "--tile", "xy")
    assert found.mean() == pytest.approx(count * np.pi * radius**2, rel=0.005)


@pytest.mark.parametrize("combine, sign", [("greatest", 1), ("least", -1)])
def test_the_winner_gives_its_whole_vector(combine, sign):
    q, ids, near, clear = pairs(FLAT, 0.8)
    scores = ids - np.linalg.norm(q, axis=-1)
    winner = np.where(near, sign * scores, -9).argmax(axis=-1)[..., None]
    expected = np.dstack([np.take_along_axis(values, winner, -1) for values in (scores, ids, q[..., 1])])
    expected[~near.any(axis=-1)] = [5, 6, 7]
    body = "vec3(id - length(q), id, q.y)"
    found = field(f"scatter(p.xy * {SIDE}, q, id, {body}, combine={combine}, radius=0.8, empty=vec3(5, 6, 7))", 96)
    assert (~near.any(axis=-1)).any()
    np.testing.assert_allclose(found[clear], expected[clear], atol=1e-5)


@pytest.mark.parametrize("empty, below", [("0", [0, 0, 0, 0]), ("vec3(0.1, 0.2, 0.3)", [0.1, 0.2, 0.3, 1])])
def test_over_lays_colours_in_the_order_of_their_ids(empty, below):
    q, ids, near, clear = pairs(FLAT, 1.2, ", count=3")
    weighted = np.zeros((96, 96, 4)) + below
    for item in np.argsort(ids[0, 0]):
        own, alpha = ids[0, 0, item], near[..., item] * np.clip(1 - np.linalg.norm(q[..., item, :], axis=-1), 0, 1)
        weighted += alpha[..., None] * ([own, 1 - own, own * 7 % 1, 1] - weighted)
    body = "vec4(id, 1 - id, fract(id * 7), clamp(1 - length(q), 0, 1))"
    found = field(f"scatter(p.xy * {SIDE}, q, id, {body}, combine=over, radius=1.2, count=3, empty={empty})", 96)
    found = np.dstack([found[..., :3] * found[..., 3:], found[..., 3]])
    np.testing.assert_allclose(found[clear], weighted[clear], atol=1e-5)


def test_in_3d_with_noise_in_the_body():
    points = grid((20, 12, 4)) * SIDE
    q, ids, near, clear = pairs(points, 1.3)
    expected = np.zeros(near.shape)
    expected[near] = reference.noise(q[near] * 2 + ids[near][:, None] * 9)
    found = field(f"scatter(p * {SIDE}, q, id, noise(q * 2 + id * 9), combine=sum, radius=1.3)", "20x12x4")
    np.testing.assert_allclose(found[clear], expected.sum(axis=-1)[clear], atol=2e-5)


def test_under_a_warp():
    points = FLAT + 0.7 * np.sin(FLAT[..., ::-1] * 3)
    _, ids, near, clear = pairs(points, 1)
    found = field(f"scatter(p.xy * {SIDE} + 0.7 * sin(p.yx * {SIDE * 3}), q, id, id, combine=sum)", 96)
    np.testing.assert_allclose(found[clear], (near * ids).sum(axis=-1)[clear], atol=1e-5)


def test_a_mask_is_read_at_the_centre():
    centres, _ = items(2)
    write_image("mask.exr", np.array([[[0], [1]]], np.float32))
    body = f"c = p.xy - q / {SIDE}; at(ridges, c) + image(mask, c, filter=nearest)"
    preset = {
        "images": {"mask": "mask.exr"},
        "let": {"ridges": "sin(x * 9000) * y"},
        "maps": {"m": f"scatter(p.xy * {SIDE}, q, id, {body}, combine=sum)"},
    }
    _, _, near, clear = pairs(FLAT, 1)
    own = np.sin(centres[:, 0] / SIDE * 9000) * centres[:, 1] / SIDE + (centres[:, 0] / SIDE % 1 >= 0.5)
    found = render(save("a.json", preset), "--size", 96)
    np.testing.assert_allclose(found[clear], (near * own).sum(axis=-1)[clear], atol=5e-3)
    # Each item has one value, to the last bit.
    alone = near.sum(axis=-1) == 1
    assert len(np.unique(found[alone])) <= len(np.unique(near[alone], axis=0))


def test_scatters_and_loops_nest():
    q, ids, near, clear = pairs(FLAT[::4, ::4], 1)
    _, inner_ids, inner_near, inner_clear = pairs(q[near] * 2 + 3, 0.7)
    inner = np.zeros(near.shape)
    inner[near] = (inner_near * inner_ids).sum(axis=-1) * ids[near]
    clear[np.nonzero(near)[0][~inner_clear], np.nonzero(near)[1][~inner_clear]] = False
    found = field(
        f"scatter(p.xy * {SIDE}, q, a, scatter(q * 2 + 3, r, b, a * b, combine=sum, radius=0.7), combine=sum)", 96
    )
    np.testing.assert_allclose(found[::4, ::4][clear], inner.sum(axis=-1)[clear], atol=1e-5)

    k = np.arange(900)
    expected = (near * abs(q[..., :1] - k / 900 * ids[..., None]).min(axis=-1)).sum(axis=-1)
    found = field(f"scatter(p.xy * {SIDE}, q, id, least(k, 900, abs(q.x - k / 900 * id)), combine=sum)", 96)
    np.testing.assert_allclose(found[::4, ::4][clear], expected[clear], atol=1e-5)

    expected = np.max(
        [
            (near * ids).sum(axis=-1) - k / 99
            for k in range(0, 300)
            for _, ids, near, _ in [pairs(FLAT[::16, ::16] + k / 99, 1)]
        ],
        axis=0,
    )
    found = field(f"greatest(k, 300, scatter(p.xy * {SIDE} + k / 99, q, id, id, combine=sum) - k / 99)", 96)
    np.testing.assert_allclose(found[::16, ::16], expected, atol=1e-5)


@pytest.mark.parametrize("options", ["", ", combine=sum", ", combine=sum, count=2, jitter=0.5"])
def test_slopes_match_differences(options):
    height = f"scatter(p.xy * 3 + noise(p * 2), q, id, (1 - dot(q, q)) ^ 3 * (id + x * y + noise(q + id)){options})"
    points = np.random.default_rng(1).random((12, 3))
    differences = [
        (values_at(height, points + step) - values_at(height, points - step)) / 2e-4 for step in np.eye(3) * 1e-4
    ]
    np.testing.assert_allclose(values_at(f"gradient({height})", points), np.transpose(differences), atol=0.01)


def test_a_value_and_its_slopes_share_one_scatter():
    expression = "h = scatter(p.xy * 9, q, id, vec2(id - length(q), id)); vec4(normal(h.x), h.y)"
    noises = report("explain", "-e", expression)["passes"][-1]["noises"]
    assert [(noise["noise"], noise["count"]) for noise in noises] == [("scatter 2D", 1)]


@pytest.mark.parametrize("point", ["p.xy * 7.3", "p.xy * 1", "rotate(p.xy, 0.4) * 6", "p * 4.4 + noise(p * 3)"])
@pytest.mark.parametrize("combine", ["sum", "over"])
def test_no_item_is_cut_at_the_edge_of_a_tile(point, combine):
    body = f"vec4(id, q.x, noise(({point} - q) * 0.7), (1 - dot(q, q) / 4) ^ 2)"
    tile = field(
        f"scatter({point}, q, id, {body}, radius=2, combine={combine})", 41, "--tile", "xy", "--sampling", "corners"
    )
    assert tile.std(axis=(0, 1))[1] > 0.01
    np.testing.assert_allclose(tile[0], tile[-1], atol=1e-4)
    np.testing.assert_allclose(tile[:, 0], tile[:, -1], atol=1e-4)


def test_items_follow_time():
    frames = ["--size", 32, "--frames", 2, "--atlas", "2x1"]
    found = render("-e", f"scatter(p.xy * {SIDE}, q, id, sin(id + t), combine=sum)", *frames, "--extent", 1)
    _, ids, near, _ = pairs(grid((32, 32))[..., :2] * SIDE, 1)
    for half, t in ((found[:, :32], 0), (found[:, 32:], 0.5)):
        np.testing.assert_allclose(half, (near * np.sin(ids + t)).sum(axis=-1), atol=1e-5)


def test_seeds_and_jitter():
    first = field("scatter(p.xy * 40, q, id, id)", 200)
    for other in (
        field("scatter(p.xy * 40, q, id, id, seed=1)", 200),
        field("scatter(p.xy * 40, q, id, id)", 200, "--seed", 1),
    ):
        assert abs(np.corrcoef(first.ravel(), other.ravel())[0, 1]) < 0.1
    found = field(f"scatter(p.xy * {SIDE}, q, id, vec3(-length(q), q), jitter=0)", 96)
    np.testing.assert_allclose(found[..., 1:], FLAT % 1 - 0.5, atol=1e-6)
    assert values_at("scatter(p, q, id, 1, count=0, empty=3)", [(0, 0, 0)]) == 3


@pytest.mark.parametrize(
    "options",
    [
        "--size 150x37",
        "--size 9x6x3 --tile xyz",
        "--size 70x66 --origin 1e6,-3e5,0.3 --samples 2",
        "--size 40x20 --domain equirect",
    ],
)
def test_the_same_bits_everywhere(options):
    """The CPU lists the items for a block, unless they are too fine. OpenCL searches for each sample."""
    maps = [
        *(
            f"scatter(p.xy * {scale}, q, id, vec2(id - length(rotate(q, id * 6) * vec2(1, 2)), id), count=2)"
            for scale in (0.7, 9, 70, 900)
        ),
        "scatter(p * 5 + noise(p * 4), q, id, vec4(id, q.xy, 0.5), combine=over, empty=vec4(sin(p * tau), 0.5))",
        "scatter(p.xy * 5, q, id, floor(id * 3) + 0 * q, combine=least, radius=2.5, count=3).x",
        "normal(scatter(p.xy * 7, q, id, noise(q * 3 + id) * noise(p.xy * 7 - q), combine=sum))",
        "scatter(vec2(x * 9, 0.3), q, id, id, combine=sum)",
        "scatter(p.xy * 4, q, a, scatter(p.xy * 4 - q, r, b, b) + scatter(q * 3, r, b, a * b + r.x))",
    ]
    assert_same_everywhere(as_preset(maps), *options.split())


@pytest.mark.parametrize(
    "expression, message",
    [
        ("scatter(p.xy, q, id, 1, radius=17)", "outside its limits"),
        ("scatter(p.xy, q, id, 1, radius=0)", "outside its limits"),
        ("scatter(p.xy, q, id, 1, radius=x)", "known before rendering"),
        ("scatter(p.xy, q, id, 1, count=1.5)", "whole number"),
        ("scatter(p, q, id, 1, count=256, radius=16)", "within one another"),
        ("sum(k, 10000, scatter(p.xy + k, q, id, 1, radius=8))", "within one another"),
        ("scatter(x, q, id, 1)", "2 or 3 components"),
        ("scatter(p, q, q, 1)", "named twice"),
        ("scatter(p, q, 1, 1)", "third argument of scatter must be a name"),
        ("scatter(p, q, id, 1, empty=id)", "unknown name 'id'"),
        ("scatter(p, q, id, q, combine=over)", "needs a vec4 colour"),
        ("scatter(p, q, id, q, empty=p.xy)", "'empty' is a vec2"),
        ("scatter(p, q, id, noise(q, seed=id))", "known before rendering"),
        ("scatter(sqrt(p.xy - x * y - 0.2), q, id, 1)", "first at sample"),
    ],
)
def test_mistakes(expression, message):
    assert message in refused("render", "-e", expression, "--size", 16, "-o", "a.png")
