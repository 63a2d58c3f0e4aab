"""Cell patterns against polygons laid out from their definitions, and Worley's vectors against a brute-force search."""

import itertools

import numpy as np
import own_noises
import pytest
from scipy import ndimage
from test_conformance import as_preset, assert_same_everywhere
from test_export import assert_matches
from tool import field, grid, refused, render, report, run, save

SQRT3 = 3**0.5
ORIGIN = (-0.4137, -0.3071, 0.3)
WHOLES = list(itertools.product(range(-24, 25), repeat=2))


def maps(expressions, size, *options, origin=ORIGIN):
    """Each expression's samples by its name, from one render in which no nudge may be worth a warning."""
    where = ["--size", size, "--origin", ",".join(map(str, origin))]
    done = run("render", save("a.json", {"maps": expressions}), *where, *options, "--dtype", "f32", "-o", "{map}.npy")
    assert "nudged" not in done.stderr
    return {name: np.load(f"{name}.npy") for name in expressions}


def with_point(pattern, point):
    """A pattern is written as its name and its options. The result has {} in place of the feature."""
    name, _, options = pattern.partition(" ")
    return f"{name}({point}, {options + ', ' if options else ''}feature={{}})"


def features_of(pattern, point, names=("edge", "id", "center", "local")):
    return {name: with_point(pattern, point).format(name) for name in names}


# A cell is its corners in order, and whether it runs along y.


def bar(x, y, length, vertical=False):
    width, height = (1, length) if vertical else (length, 1)
    return [(x, y), (x + width, y), (x + width, y + height), (x, y + height)], vertical


def running(aspect, offset):
    return [bar((i + j * offset) * aspect, j, aspect) for i, j in WHOLES]


def herringbone(aspect):
    starts = [(i + j * aspect, i - j * aspect) for i, j in WHOLES]
    return [cell for x, y in starts for cell in (bar(x, y, aspect), bar(x + aspect, y + 1 - aspect, aspect, True))]


def basket(aspect):
    return [
        bar(i * aspect + k, j * aspect, aspect, True) if (i + j) % 2 else bar(i * aspect, j * aspect + k, aspect)
        for i, j in WHOLES
        for k in range(aspect)
    ]


def hexagons():
    corners = np.exp(1j * np.pi * (np.arange(6) + 0.5) / 3) / SQRT3
    return [([(z.real, z.imag) for z in corners + i + j * (0.5 + 0.5j * SQRT3)], False) for i, j in WHOLES]


def weave(draft):
    """From a weaver's draft, in which - is a crossing with the horizontal thread on top."""
    rows = draft.split()

    def is_vertical(x, y):
        return rows[y % len(rows)][x % len(rows)] == "|"

    cells = []
    for x, y in WHOLES:
        vertical = is_vertical(x, y)
        along = [is_vertical(x + k * (not vertical), y + k * vertical) == vertical for k in range(-1, len(rows) + 1)]
        if not along[0]:
            cells.append(bar(x, y, along[1:].index(False), vertical))
    return cells


# Each pattern's cells, and the smallest rectangle that repeats.
LAID = {
    "bricks": (running(2, 0.5), (2, 2)),
    "bricks aspect=3, offset=1/3": (running(3, 1 / 3), (3, 3)),
    "bricks aspect=2.5, offset=-0.25": (running(2.5, -0.25), (2.5, 4)),
    "bricks aspect=0.7, offset=0.667": (running(0.7, 2 / 3), (0.7, 3)),
    "bricks offset=0.37": (running(2, 0.37), None),
    "bricks bond=stack, aspect=2.5": (running(2.5, 0), (2.5, 1)),
    "bricks bond=herringbone": (herringbone(2), (4, 4)),
    "bricks bond=herringbone, aspect=1": (herringbone(1), (2, 2)),
    "bricks bond=herringbone, aspect=3": (herringbone(3), (6, 6)),
    "bricks bond=herringbone, aspect=2.5": (herringbone(2.5), (10, 10)),
    "bricks bond=basket": (basket(2), (4, 4)),
    "bricks bond=basket, aspect=3": (basket(3), (6, 6)),
    "hexagons": (hexagons(), (1, SQRT3)),
    "weave": (weave("-| |-"), (2, 2)),
    "weave pattern=twill": (weave("--|| |--| ||-- -||-"), (4, 4)),
    "weave pattern=satin": (weave("----| -|--- ---|- |---- --|--"), (5, 5)),
}
KINDS = ["bricks", "bricks bond=herringbone", "bricks bond=basket", "hexagons", "weave pattern=twill", "cracks"]


def locate(cells, points):
    """For each point: the number of the one cell that holds it, and its features."""
    corners = np.array([cell[0] for cell in cells], float)
    flat = points.reshape(-1, 2)
    near = np.all((corners.max(1) > flat.min(0)) & (corners.min(1) < flat.max(0)), axis=1)
    corners, vertical = corners[near], np.array([cell[1] for cell in cells])[near]
    sides = np.roll(corners, -1, 1) - corners
    apart = flat[:, None, None] - corners
    inside = np.all(sides[..., 0] * apart[..., 1] > sides[..., 1] * apart[..., 0], axis=-1)
    assert np.all(inside.sum(1) == 1)
    number = inside.argmax(1)

    apart, sides = flat[:, None] - corners[number], sides[number]
    share = np.clip((apart * sides).sum(-1) / (sides**2).sum(-1), 0, 1)
    center = corners[number].mean(1)
    local = np.where(vertical[number, None], (flat - center)[:, ::-1] * [1, -1], flat - center)
    length = np.linalg.norm(sides, axis=-1).max(1)
    found = {
        "number": number,
        "edge": np.linalg.norm(apart - share[..., None] * sides, axis=-1).min(1),
        "center": center,
        "local": local,
        "vertical": vertical[number] * 1.0,
        "height": (1 - (2 * local[:, 1]) ** 2) * (1 - (2 * local[:, 0] / length) ** 4),
    }
    return {name: values.reshape(points.shape[:-1] + values.shape[1:]) for name, values in found.items()}


def count_of(*images):
    """How many different values the images take together."""
    return len(np.unique(np.column_stack([image.reshape(len(image), -1) for image in images]), axis=0))


def names_for(pattern):
    extras = {"bricks": ["vertical"], "weave": ["vertical", "height"]}
    return ["edge", "id", "center", "local", *extras.get(pattern.split()[0], [])]


@pytest.mark.parametrize("pattern", LAID)
def test_a_pattern_is_its_polygons(pattern):
    found = maps(features_of(pattern, "p * 13", names_for(pattern)), 61)
    expected = locate(LAID[pattern][0], grid((61, 61), ORIGIN)[..., :2] * 13)
    clear = expected["edge"] > 1e-4  # on a border, rounding picks the cell
    for name in set(found) - {"id"}:
        np.testing.assert_allclose(found[name][clear], expected[name][clear], rtol=0, atol=2e-5, err_msg=name)
    number, ids = expected["number"][clear], found["id"][clear]
    assert count_of(number) == count_of(ids) == count_of(number, ids, found["center"][clear])


@pytest.mark.parametrize("pattern", [*LAID, "cracks"])
def test_a_point_right_on_a_border_belongs_to_a_cell_that_it_touches(pattern):
    """The samples lie on quarters, and a hair to either side of them."""
    point = "(floor(index.xy / 3) - 20) / 4 + (mod(index.xy, 3) - 1) * 1e-7"
    found = maps({**features_of(pattern, point), "point": point}, 120)
    np.testing.assert_allclose(
        np.linalg.norm(found["point"] - found["center"], axis=-1), np.linalg.norm(found["local"], axis=-1), atol=1e-5
    )
    flat = {name: values.reshape(120 * 120, -1) for name, values in found.items()}
    assert count_of(flat["id"]) == count_of(flat["center"]) == count_of(flat["id"], flat["center"])
    if pattern in LAID:
        corners = np.array([cell[0] for cell in LAID[pattern][0]], float)
        for center in np.unique(flat["center"], axis=0):
            own = corners[np.abs(corners.mean(1) - center).sum(1).argmin()]
            points = flat["point"][np.all(flat["center"] == center, axis=1)]
            assert np.all((points > own.min(0) - 1e-5) & (points < own.max(0) + 1e-5))


@pytest.mark.parametrize("pattern", KINDS)
def test_ids_are_uniform_and_follow_the_seed(pattern):
    ids = with_point(pattern, "index.xy * 3.1").format("id")
    first, second = maps({"a": ids, "b": ids[:-1] + ", seed=1)"}, 200).values()
    assert 0 <= first.min() and first.max() < 1
    assert np.abs(np.sort(first.ravel()) - np.linspace(0, 1, first.size)).max() < 0.012
    for other in (second, np.roll(first, 1, 0), np.roll(first, 1, 1)):
        assert abs(np.corrcoef(first.ravel(), other.ravel())[0, 1]) < 0.025


def test_a_point_is_a_vector_or_its_coordinates_and_z_is_ignored():
    points = ["p.xy * 5", "x * 5, y * 5", "p * 5", "x * 5, y * 5, 7 * x"]
    images = field(f"vec4({', '.join(f'cracks({point})' for point in points)})", 32)
    assert images.std() > 0 and np.all(images == images[..., :1])


@pytest.mark.parametrize("pattern", ["bricks", "bricks offset=3/32", "weave pattern=satin"])
def test_a_far_origin_loses_nothing(pattern):
    edge = features_of(pattern, "p * 8", ["edge"])
    np.testing.assert_allclose(
        maps(edge, 40, origin=(1e7, -1e7, 0))["edge"], maps(edge, 40, origin=(0, 0, 0))["edge"], atol=1e-6
    )


# ---- Cracks ----

SIDE = 800


def junction_shares(ids, radius=7):
    """Wherever three cells meet: the share of a disc that the widest covers, or NaN if a fourth is near."""
    blocks = np.sort([ids[:-1, :-1], ids[1:, :-1], ids[:-1, 1:], ids[1:, 1:]], axis=0)
    meeting = (np.diff(blocks, axis=0) != 0).sum(0)[radius:-radius, radius:-radius] >= 2
    offsets = np.arange(2 * radius) - radius + 0.5
    disc = np.hypot.outer(offsets, offsets) < radius
    counts = [
        np.unique(ids[row + 1 :, column + 1 :][: 2 * radius, : 2 * radius][disc], return_counts=True)[1]
        for row, column in np.argwhere(meeting)
    ]
    return np.array([each.max() / disc.sum() if len(each) == 3 else np.nan for each in counts])


@pytest.mark.parametrize("options, scale", [("", 4), ("depth=0", 12), ("depth=7", 1), ("slant=0", 4), ("jitter=0", 4)])
def test_cracks_against_the_picture_of_their_ids(options, scale):
    found = maps(features_of(f"cracks {options}", f"p * {scale}"), SIDE)
    ids, pixel = found["id"], scale / SIDE
    points = grid((SIDE, SIDE), ORIGIN)[..., :2] * scale
    np.testing.assert_allclose(found["local"], points - found["center"], atol=1e-5)

    # Each id is one connected cell, around its centroid.
    labels = np.unique(ids, return_inverse=True)[1].reshape(ids.shape) + 1
    errors = []
    for label, box in enumerate(ndimage.find_objects(labels), 1):
        if min(box[0].start, box[1].start) == 0 or max(box[0].stop, box[1].stop) == SIDE:
            continue
        box = tuple(slice(part.start - 1, part.stop + 1) for part in box)
        inside = labels[box] == label
        centers = found["center"][box][inside]
        assert np.all(centers == centers[0])
        np.testing.assert_allclose(centers[0], points[box][inside].mean(0), atol=pixel)
        errors.append(np.abs((ndimage.distance_transform_edt(inside) - 0.5) * pixel - found["edge"][box])[inside].max())
    assert len(errors) > 50 and max(errors) < pixel

    # At a T, one of the three cells covers half of a disc.
    shares = junction_shares(ids)
    assert np.isfinite(shares).mean() > 0.6 and np.mean(np.abs(shares[np.isfinite(shares)] - 0.5) < 0.07) > 0.97


def test_worley_cells_do_not_pass_for_t_junctions():
    assert np.mean(np.abs(junction_shares(field("worley(p.xy * 12, feature=id)", SIDE)) - 0.5) < 0.07) < 0.6


@pytest.mark.parametrize("options", ["", ", slant=0", ", slant=0.5", ", slant=0.85", ", jitter=0", ", depth=12"])
def test_cracks_leave_no_gap(options):
    """Over many cells, edge changes no faster than the point and is 0 only on a border."""
    edge = f"cracks(q, seed=3{options})".replace("q", "index.xy * 0.731 + {}")
    found = maps({"a": edge.format(0), "b": edge.format("vec2(0.003, 0.004)")}, 400)
    assert np.abs(found["a"] - found["b"]).max() < 0.005 + 1e-5 and np.mean(found["a"] == 0) < 1e-3


def test_deeper_cracks_keep_the_earlier_ones():
    found = maps(
        {f"d{k}": f"vec2(cracks(p * 6, depth={k}), cracks(p * 6, depth={k}, feature=id))" for k in range(5)}, 200
    )
    for depth in range(4):
        coarse, fine = (found[f"d{k}"].reshape(-1, 2) for k in (depth, depth + 1))
        assert np.all(fine[:, 0] <= coarse[:, 0] + 1e-5) and count_of(fine[:, 1], coarse[:, 1]) == count_of(fine[:, 1])
        assert 1.4 < count_of(fine[:, 1]) / count_of(coarse[:, 1]) < 2.3


def test_slant_sets_the_angles_of_cracks_and_jitter_their_sizes():
    def turns(options):
        slope = field(f"gradient(cracks(p * 20{options})).xy", 200)
        return np.histogram(np.arctan2(slope[..., 1], slope[..., 0]) % (np.pi / 2), 6, (0, np.pi / 2))[0] / 200**2

    def areas(options):
        return np.unique(field(f"cracks(p * 8, feature=id{options})", 512, "--tile", "xy"), return_counts=True)[1]

    assert turns("")[1:-1].sum() > 1 / 3 and turns(", slant=0")[1:-1].sum() == 0  # over 15 degrees from the axes
    assert set(areas(", slant=0, jitter=0")) == {512**2 / 8**2 / 2**3}
    assert areas(", slant=0").std() > 0.25 * areas(", slant=0").mean()


# ---- Worley ----


@pytest.mark.parametrize(
    "dims, metric, side, scale",
    [
        (2, "euclidean", 90, 70),
        (2, "manhattan", 50, 40),
        (2, "chebyshev", 50, 9),
        (3, "euclidean", 40, 9),
        (4, "euclidean", 12, 3),
    ],
)
def test_worley_center_local_and_f3(dims, metric, side, scale):
    point = f"vec4(x + y / 4, y, z, 0.7 - x).{'xyzw'[:dims]} * {scale}"
    found = maps(features_of(f"worley metric={metric}", point, ["center", "local", "f3", "id"]), side)
    x, y, z = np.moveaxis(grid((side, side), ORIGIN), -1, 0)
    points = np.stack([x + y / 4, y, z, 0.7 - x][:dims], axis=-1) * scale

    cells = own_noises.cells_around(points, 4 if dims == 2 else 3)
    places = cells + 0.5 + own_noises.stray(own_noises.remix(own_noises.quick_hash(cells, 0)), dims)
    order = {"euclidean": 2, "manhattan": 1, "chebyshev": np.inf}[metric]
    distances = np.linalg.norm(places - points[..., None, :], order, axis=-1)
    center = np.take_along_axis(places, distances.argmin(-1)[..., None, None], -2)[..., 0, :]
    ranked = np.sort(distances)
    clear = ranked[..., 1] - ranked[..., 0] > 1e-4
    for name, expected in {"f3": ranked[..., 2], "center": center, "local": points - center}.items():
        np.testing.assert_allclose(found[name][clear], expected[clear], rtol=0, atol=3e-5, err_msg=name)
    assert count_of(found["center"][clear]) == count_of(center[clear])


@pytest.mark.parametrize("point", ["p.xy * 6", "p * 6", "rotate(p * 6, 0.4) + 0.3 * noise(p * 5)"])
def test_a_worley_center_has_the_same_bits_all_over_its_cell(point):
    terms = features_of("worley", point, ["id", "center"])
    found = maps({**terms, "random": f"random({terms['center']})"}, 200)
    ids, centers = found["id"].ravel(), found["center"].reshape(200 * 200, -1)
    assert 30 < count_of(ids) == count_of(centers) == count_of(ids, centers, found["random"].ravel())


def test_a_center_beyond_the_period_stays_beside_its_point():
    found = maps(features_of("worley period=3", "p.xy * 4", ["center", "local"]), 16, origin=(5, -7, 0))
    np.testing.assert_allclose(found["center"] + found["local"], grid((16, 16), (5, -7, 0))[..., :2] * 4, atol=1e-5)


@pytest.mark.parametrize("pattern", ["worley", "bricks", "cracks"])
def test_one_search_serves_every_component(pattern):
    """A second component adds one step, which fetches it."""
    local = with_point(pattern, "p.xy * 4").format("local")
    one, both = (report("explain", "-e", text)["passes"][0]["steps"] for text in (f"{local}.x", local))
    assert both == one + 1


# ---- Slopes and tiling ----


@pytest.mark.parametrize("pattern", [*KINDS, "worley"])
def test_slopes_match_differences(pattern):
    names = ["f3", "id", "center", "local"] if pattern == "worley" else names_for(pattern)
    terms = features_of(pattern, "vec3(x * 5.13 + y, y * 4 + x * x, z)", names)
    parts = {name: text for name, text in terms.items() if name not in ("center", "local")}
    parts.update({name + axis: f"{terms[name]}.{axis}" for name in ("center", "local") for axis in "xy"})
    exact = maps({name: f"vec3(gradient({text}).xy, x)" for name, text in parts.items()}, 32)
    step = 2e-4
    for axis in range(2):
        ahead, behind = (
            maps({name: f"vec2({text}, x)" for name, text in parts.items()}, 32, origin=ORIGIN + side * np.eye(3)[axis])
            for side in (step, -step)
        )
        for name in parts:
            difference = (ahead[name].astype(float) - behind[name])[..., 0] / (2 * step)
            assert np.isclose(exact[name][..., axis], difference, rtol=0.01, atol=0.02).mean() > 0.95, name


def tiled_features(pattern, point):
    """Every feature that repeats, and the centre through whatever can take it."""
    terms = features_of(pattern, point, ["edge", "id", "center", "local"])
    center = terms.pop("center")
    return {
        **terms,
        "smooth": f"noise({center} * 0.83 + 0.3)",
        "stepwise": f"vec3(cell({center}), cell({center} * 1.13), checker({center} * 1.7))",
        "wave": f"sin({center}.xy * 4.7)",
    }


def assert_seamless(terms, *options, side=96):
    """Moving the box by half a tile rolls the image, and what the centre gives is the same all over a cell."""
    here = maps(terms, side, "--tile", "xy", *options)
    moved = maps(terms, side, "--tile", "xy", *options, origin=np.add(ORIGIN, (0.5, 0.5, 0)))
    clear = here["edge"] > 1e-4
    assert clear.mean() > 0.98
    for name, image in here.items():
        rolled = np.roll(moved[name], (side // 2, side // 2), (0, 1))
        np.testing.assert_allclose(rolled[clear], image[clear], rtol=0, atol=2e-4, err_msg=name)
    assert count_of(here["id"][clear], here["stepwise"][clear]) == count_of(here["id"][clear])
    assert count_of(here["id"][clear], here["smooth"][clear]) <= 4 * count_of(here["id"][clear]) < clear.sum() / 3
    return here


@pytest.mark.parametrize("scale", [(7.3, 7.3), (11, 9)])
@pytest.mark.parametrize("pattern", [pattern for pattern, (_, repeat) in LAID.items() if repeat])
def test_tiling_keeps_the_bond_and_nudges_only_the_scale(pattern, scale):
    cells, repeat = LAID[pattern]
    if max(repeat) >= 5:
        scale = np.multiply(scale, 1.5 if max(repeat) < 10 else 1.1)
    found = assert_seamless(tiled_features(pattern, f"p.xy * vec2({scale[0]}, {scale[1]})"))
    whole = np.floor(np.divide(scale, repeat) + 0.5) * repeat
    expected = locate(cells, grid((96, 96), ORIGIN)[::2, ::2, :2] * whole)
    clear = expected["edge"] > 1e-4
    for name in ("edge", "local"):
        np.testing.assert_allclose(found[name][::2, ::2][clear], expected[name][clear], rtol=0, atol=2e-5, err_msg=name)

    # The parts of a cell at opposite edges share an id, and no others do.
    wrapped = np.round(expected["center"][clear] / whole % 1, 6) % 1
    ids = found["id"][::2, ::2][clear]
    assert count_of(wrapped) == count_of(ids) == count_of(wrapped, ids)


@pytest.mark.parametrize("point", ["p * 7.3", "warp(p * 7.3, 0.3, octaves=2)", "rotate(p * 11.1, pi / 4)"])
@pytest.mark.parametrize("pattern", [*KINDS[:-1], "cracks depth=1", "worley"])
def test_no_seam_in_any_feature(pattern, point):
    assert_seamless(tiled_features(pattern, point), side=128)


@pytest.mark.parametrize("pattern", ["bricks offset=1/3", "hexagons", "worley"])
@pytest.mark.parametrize("tile", ["none", "xy"])
def test_a_scrolling_pattern_loops(pattern, tile):
    terms = tiled_features(pattern, "p.xy * 8.3 + vec2(0, 8.3 * t)")
    start, middle, end = (maps(terms, 48, "--tile", tile, "--loop", "--time", time) for time in (0, 0.37, 1 - 1e-7))
    clear = start["edge"] > 1e-4
    for name in terms:
        np.testing.assert_allclose(end[name][clear], start[name][clear], rtol=0, atol=2e-4, err_msg=name)
        assert not np.allclose(middle[name], start[name], atol=0.01)


def test_a_large_nudge_warns_of_the_scale_and_not_of_steps():
    found = report("render", "-e", "bricks(p * 3)", "--tile", "xy", "--size", 16, "-o", "a.png")
    assert [(nudge["from"], nudge["to"]) for nudge in found["nudges"]] == [(1.5, 2)] * 2
    assert len(found["warnings"]) == 1 and "frequency" in str(found["warnings"])


def test_an_offset_that_never_closes_tiles_only_along_its_rows():
    wall = ["render", "-e", "bricks(p * 8 + vec3(0, 4 * t, 0), offset=0.37, feature=id)", "--size", 32]
    message = refused(*wall, "--tile", "xy", "-o", "a.png")
    assert "cannot tile along y" in message and "'offset'" in message and "1/3" in message
    assert "cannot loop" in refused(*wall, "--loop", "-o", "a.png")
    here, moved = (field(wall[2], 32, "--tile", "x", "--origin", f"{x},0") for x in (0, 0.5))
    np.testing.assert_array_equal(np.roll(moved, 16, 1), here)


@pytest.mark.parametrize(
    "expression, cause",
    [
        ("bricks(p, bond=stack, offset=0.5)", "'offset' shifts the rows of bond=running"),
        ("bricks(p, bond=herringbone, offset=0)", "'offset' shifts the rows of bond=running"),
        ("bricks(p, bond=herringbone, aspect=0.5)", "at least 1"),
        ("bricks(p, bond=herringbone, aspect=pi)", "try 3.1"),
        ("bricks(p, bond=basket, aspect=2.5)", "whole 'aspect'"),
        ("bricks(p, bond=basket, aspect=0.01)", "whole 'aspect'"),
        ("bricks(p, aspect=0)", "outside its limits"),
        ("bricks(p, offset=x)", "known before rendering"),
        ("bricks(p, feature=height)", "must be one of"),
        ("hexagons(x)", "2 or 3 components"),
        ("weave(p, t)", "2 or 3 components"),
        ("cracks(p, depth=2.5)", "whole number"),
        ("fbm(p, basis=worley, feature=center)", "is a vector"),
        ("warp(p, 1, basis=worley, feature=local)", "is a vector"),
        ("bricks(p * 4, feature=center)", "keeps growing"),
        ("random(worley(p * 4, feature=center))", "a cell's id"),
        ("length(worley(p * 4, feature=center))", "does not repeat"),
    ],
)
def test_what_cannot_work_is_refused_with_its_cause(expression, cause):
    assert cause in refused("render", "-e", expression, "--tile", "xy", "--size", 8, "-o", "a.npy")


@pytest.mark.parametrize("options", [[], ["--tile", "xy"]])
def test_the_same_bits_everywhere(options):
    expressions = ["worley(p * 7.3, feature=f3)"]
    for pattern in [*KINDS, "worley", *([] if options else ["bricks offset=0.37"])]:
        edge, ids, center, local = features_of(pattern, "p.xy * 7.3 + 0.1 * sin(6 * p.yx)").values()
        edge = edge.replace("edge", "f1") if pattern == "worley" else edge
        expressions.append(f"vec4({edge} + gradient({edge}).x, {ids} + cell({center} * 9), {local})")
    assert_same_everywhere(as_preset(expressions), "--size", "45x37", "--origin", "-0.5,-0.5,0.3", *options)


def test_a_region_is_a_part_of_the_whole():
    job = ["-e", "cracks(p * 9) + noise(bricks(p * 7.3, feature=center)) + worley(p * 9, feature=local).x"]
    job += ["--size", "300x200", "--tile", "xy"]
    np.testing.assert_array_equal(render(*job, "--region", "131,67,150,99"), render(*job)[67:166, 131:281])


@pytest.mark.parametrize("pattern", [*KINDS, "bricks offset=0.37", "worley"])
def test_an_exported_shader_gives_what_was_baked(pattern):
    edge, ids, center, local = features_of(pattern, "p.xy * 7.3 - 3.1").values()
    job = ["-e", f"vec4({edge} + {ids}, value_noise({center}), {local})", "--size", 32, "--tile", "x"]
    assert_matches(run("export", *job, "--lang", "glsl").stdout.decode(), "texture_value(p)", render(*job))
