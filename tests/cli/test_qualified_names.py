"""Names such as tools::grit, by which libraries and built-ins keep clear of their users' names."""

import jsonschema
import numpy as np
import pytest
from tool import field, refused, render, report, save


def value_of(**preset):
    return render(save("a.json", {"size": 1, **preset})).item()


def test_lets_functions_and_ramps_may_be_qualified():
    preset = {
        "let": {"a::b": "3", "b": "5", "a::twice(v)": "2 * v"},
        "ramps": {"a::rise": [[0, 0], [1, 100]]},
        "maps": {"m": "a::twice(a::b) + b + a::rise(0.5) + (x > 1 ? b:a::b)"},
    }
    assert value_of(**preset) == 6 + 5 + 50 + 3
    jsonschema.validate(preset, report("schema", "preset"))


@pytest.mark.parametrize("section, name", [("params", "a::b"), ("maps", "a::b"), ("let", "a::"), ("let", "a::b::c")])
def test_other_names_may_not(section, name):
    assert "not a valid name" in refused("check", save("a.json", {"maps": {"m": "x"}, section: {name: 1}}))


def test_a_qualified_let_calls_the_built_in_function():
    lets = {"abs(v)": "100", "own(v)": "v + 1", "a::b": "own(abs(-2))", "plain": "abs(-2)"}
    assert value_of(let=lets, maps={"m": "a::b + plain"}) == 103


def test_a_null_spares_what_a_reworked_preset_still_uses():
    lets = {"first": "2", "second": "first + 1", "spare::sum": "second + 1", "spare": "7"}
    save("base.json", {"let": lets, "maps": {"m": "spare::sum"}})
    nulls = {"first": None, "second": None, "spare": None}
    assert value_of(extends="base.json", let=nulls) == 4
    assert set(report("show", "a.json")["let"]) == {"first", "second", "spare::sum"}


def with_tools(expression, size=256):
    return render(
        save("a.json", {"use": ["tools"], "tile": "xy", "maps": {"m": expression}}), "--size", size, "--strict"
    )


@pytest.mark.parametrize("name", ["clouds", "mottle", "grit"])
def test_the_noises_of_the_library_are_as_it_says(name):
    samples = with_tools(f"tools::{name}(16, 1)")
    assert abs(samples.mean()) < 0.03 and 0.22 < samples.std() < 0.32


def test_the_other_tools_are_as_it_says():
    x = np.tile((np.arange(8) + 0.5) / 8, (8, 1))
    library = {"use": ["tools"], "size": 8}
    for expression, expected in {
        "tools::line(x, 0.25)": 1 / (1 + (4 * x) ** 2),
        "tools::size(x, 2, 32)": 2 * 16 ** (x * x),
        "tools::dye(0.8, 0.2, x)": 0.8 * 0.25**x,
        "tools::pick(x, 3)": field("random(x, seed=3)", 8).reshape(x.shape),
    }.items():
        found = render(save("a.json", {**library, "maps": {"m": expression}})).reshape(x.shape)
        np.testing.assert_allclose(found, expected, rtol=1e-5)


def test_the_library_is_not_listed_or_rendered():
    assert "library" in refused("render", "tools")
