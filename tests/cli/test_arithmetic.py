"""Very small and very large numbers: relative accuracy against NumPy in double, and the same bits on every back end."""

from pathlib import Path

import numpy as np
import pytest
from tool import INSTRUCTION_SETS, field, refused, run

# Each function with its slope.
NEAR_ZERO = {
    "sin": (np.sin, np.cos),
    "cos": (np.cos, lambda a: -np.sin(a)),
    "tan": (np.tan, lambda a: np.cos(a) ** -2),
    "asin": (np.arcsin, lambda a: (1 - a * a) ** -0.5),
    "acos": (np.arccos, lambda a: -((1 - a * a) ** -0.5)),
    "atan": (np.arctan, lambda a: 1 / (1 + a * a)),
    "sinh": (np.sinh, np.cosh),
    "cosh": (np.cosh, np.sinh),
    "tanh": (np.tanh, lambda a: np.cosh(a) ** -2),
    "asinh": (np.arcsinh, lambda a: (a * a + 1) ** -0.5),
    "atanh": (np.arctanh, lambda a: 1 / (1 - a * a)),
    "exp": (np.exp, np.exp),
    "exp2": (np.exp2, lambda a: np.exp2(a) * np.log(2)),
}
DEFINITIONS = {
    **NEAR_ZERO,
    "acosh": (np.arccosh, lambda a: (a * a - 1) ** -0.5),
    "log": (np.log, lambda a: 1 / a),
    "log2": (np.log2, lambda a: 1 / (a * np.log(2))),
    "sqrt": (np.sqrt, lambda a: 0.5 * a**-0.5),
    "inversesqrt": (lambda a: a**-0.5, lambda a: -0.5 * a**-1.5),
}


def assert_accurate(name, argument):
    """The argument must depend on both axes, so that it is float32. z is 0, and only there to differentiate by."""
    call = f"{name}({argument} + z)"
    samples = field(f"vec3({argument}, {call}, gradient({call}).z)", 128).astype(float)
    for found, exact in zip((samples[..., 1], samples[..., 2]), DEFINITIONS[name]):
        np.testing.assert_allclose(found, exact(samples[..., 0]), rtol=2e-6, equal_nan=False)


@pytest.mark.parametrize("name", NEAR_ZERO)
def test_near_zero(name):
    assert_accurate(name, "1.8 * (x - 0.5) * exp2(-100 * y ^ 4)")


@pytest.mark.parametrize("name", NEAR_ZERO)
def test_near_zero_along_one_axis(name):
    found = field(f"{name}(0.9 * exp2(-index.x))", "100x1")[0]
    np.testing.assert_allclose(found, NEAR_ZERO[name][0](0.9 * 0.5 ** np.arange(100)), rtol=2e-7)


@pytest.mark.parametrize("name, sign", [("acosh", "+"), ("acos", "-"), ("log", "+"), ("log", "-"), ("log2", "-")])
def test_near_one(name, sign):
    assert_accurate(name, f"(1 {sign} (0.4 + 0.4 * x) * exp2(-21 * y))")


@pytest.mark.parametrize("name", ["sqrt", "inversesqrt", "log", "log2"])
def test_tiny_positive_arguments(name):
    assert_accurate(name, "x * exp2(-70 * y)")


@pytest.mark.parametrize("name, sign", [("asinh", ""), ("asinh", "-"), ("acosh", ""), ("log", ""), ("sqrt", "")])
def test_huge_arguments(name, sign):
    assert_accurate(name, f"{sign}(1.1 + x) * exp2(124 * y)")


@pytest.mark.parametrize(
    "expression, exact",
    [
        ("log(exp(600 * x) + exp(300))", lambda x: np.logaddexp(600 * x, 300)),
        ("log(exp(-600 * x))", lambda x: -600 * x),
        ("pow(10, 250 * x) / pow(10, 249 * x)", lambda x: 10**x),
        ("log2(x * 1e30 * 1e30 * 1e30)", lambda x: np.log2(x * 1e90)),
        ("asinh(sinh(500 * x))", lambda x: 500 * x),
    ],
)
def test_one_axis_has_the_range_of_double(expression, exact):
    np.testing.assert_allclose(field(expression, "256x1")[0], exact((np.arange(256) + 0.5) / 256), rtol=2e-7)


@pytest.mark.parametrize("expression", ["acosh(1 - 0.01 * x * y)", "acosh(-1 - 0.01 * x * y)", "atanh(1 + x * y)"])
def test_outside_the_domain(expression):
    assert "NaN" in refused("render", "-e", expression, "--size", 4, "-o", "a.npy")


@pytest.mark.parametrize("name, pick", [("min", np.min), ("max", np.max)])
def test_min_and_max_take_64_arguments(name, pick):
    terms = [f"abs(index.x - {k}) * {1 if name == 'min' else -1} + {k}/128" for k in range(64)]
    k = np.arange(64)
    expected = pick(np.abs(k[:, None] - k) * (1 if name == "min" else -1) + k / 128, axis=1)
    np.testing.assert_array_equal(field(f"{name}({', '.join(terms)})", "64x1")[0], expected)
    assert "64" in refused("render", "-e", f"{name}({', '.join(terms)}, x)", "-o", "a.npy")


@pytest.mark.parametrize("name", ["min", "max"])
def test_which_nan_is_dropped(name):
    nan = "sqrt(-x * y)"
    np.testing.assert_array_equal(field(f"{name}({nan}, y)", 4), field("y", 4))
    np.testing.assert_array_equal(field(f"{nan} == {nan} ? {nan} : y", 4), field("y", 4))
    for arguments in (f"y, {nan}", f"{nan}, 1", f"1, {nan}"):
        assert "NaN" in refused("render", "-e", f"{name}({arguments})", "--size", 4, "-o", "a.npy")


# One channel for each kind of cell step: lattice along the columns and the rows, Worley, and scattered.
FAR_NOISES = """vec4(noise(x * 200 + t, y * 4.3, 0.3), value_noise(x * 3, t - y * 190),
                     worley(x * 40 + t, y * 30 - t), simplex(x * 9 + t, y * 9) + noise(x * 9 + t, y * 9 + x))"""
# Rounding makes these coordinates go back and forth, or jump although they lie near 0.
UNSTEADY = [
    "noise(x * 300 + t - x * 170, y * 4.3)",
    "noise(x * 200 + t - t + 0.3, y * 4.3)",
    "worley(x * 300 + t - x * 270, y * 9, 0.3)",
    "noise((x * 200 + 1e17) - 1e17 + 0.3, y * 4.3)",
]


def assert_same_everywhere(expression, *options):
    """OpenCL has no grid kernels, and so stands for the definition."""
    expected = field(expression, "256x200", *options, "--device", "opencl")
    for isa in INSTRUCTION_SETS:
        np.testing.assert_array_equal(field(expression, "256x200", *options, "--isa", isa), expected, err_msg=isa)


@pytest.mark.long
@pytest.mark.parametrize("time", ["1e10", "3e15", "1e16", "1e17", "-1e17", "4611686018427387800", "1e30"])
def test_a_huge_time_gives_the_same_bits_everywhere(time):
    assert_same_everywhere(FAR_NOISES, f"--time={time}")


@pytest.mark.parametrize("options", ["--region 37,21,150,99 --flip-y", "--samples 2", "--origin=-1e15,1e15"])
def test_a_huge_time_with_other_options(options):
    assert_same_everywhere(FAR_NOISES, "--time", "1e17", *options.split())


@pytest.mark.parametrize("expression", UNSTEADY)
def test_unsteady_coordinates(expression):
    for time in ("2e15", "1e17"):
        assert_same_everywhere(expression, "--time", time)


def test_frames_on_and_off_the_grid_in_one_render():
    expression = "noise(x * 200 + (t == 0.25 ? 1e17 : t), y * 4.3)"
    run("render", "-e", expression, "--size", 256, "--frames", 4, "--threads", 1, "-o", "{frame}.npy")
    frames = [np.load(path) for path in sorted(Path().glob("*.npy"))]
    expected = [field(expression, 256, "--time", k / 4, "--device", "opencl") for k in range(4)]
    np.testing.assert_array_equal(frames, expected)


@pytest.mark.parametrize(
    "expression, options, words",
    [
        ("noise(x * 200 + t, y * 4.3)", "--time 1e17", ["float64", "--time"]),
        ("sin(x * 9 - t) * y", "--time=-1e17", ["float64", "--time"]),
        ("noise(x + y + t, y * 4.3)", "--time 1e7", ["float32", "--time"]),
        ("noise(x + y + 1e7 * t, y * 4.3)", "--frames 2", ["float32", "multiply t"]),
        ("noise(p * 4.3)", "--origin 1e15,0 --time 2", ["float64", "--origin"]),
    ],
)
def test_lost_precision_is_reported(expression, options, words):
    message = refused("render", "-e", expression, "--size", 64, *options.split(), "--strict")
    assert all(word in message for word in ["cannot tell neighbouring samples apart", *words])


@pytest.mark.parametrize(
    "expression, options",
    [
        ("noise(x * 20 + t, y * 4.3)", "--time 1e10"),
        ("noise(p * 4.3, t)", "--time 1e17"),
    ],
)
def test_no_warning_where_precision_is_enough(expression, options):
    assert "cannot tell" not in run("render", "-e", expression, "--size", 64, *options.split(), "-o", "a.npy").stderr
