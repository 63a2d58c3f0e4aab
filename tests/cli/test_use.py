"""The preset key "use", and libraries."""

import os
from pathlib import Path

import jsonschema
import numpy as np
import pytest
from test_terminal import Terminal
from tool import refused, render, report, run, save, write_image

TOOLS = {
    "params": {"k": {"default": 2, "max": 5}},
    "ramps": {"tenfold": [[0, 0], [10, 100]]},
    "let": {"twice(s)": "s * k", "one": "1"},
}


def value(preset, *options):
    return float(run("eval", save("top.json", preset), "--at", "0,0,0", *options).stdout)


def test_a_library_lends_its_definitions_and_nothing_else():
    save("tools.json", {**TOOLS, "size": 3, "seed": 9, "description": "Tools", "maps": {"color": "#f00"}})
    preset = {"use": ["tools.json"], "maps": {"m": "tenfold(twice(one))"}}
    assert value(preset) == 20 and value({**preset, "use": "tools.json"}, "--set", "k=3") == 30
    assert report("show", "top.json") == {"version": 1, **TOOLS, "maps": preset["maps"]}
    for document in (preset, TOOLS):
        jsonschema.validate(document, report("schema", "preset"))


def test_a_built_in_can_be_used():
    wood = report("show", "wood")
    own = {key: entry for key, entry in wood.items() if key not in ("params", "ramps", "let")}
    np.testing.assert_array_equal(
        render(save("a.json", {**own, "use": ["wood"]}), "--size", 8), render("wood", "--size", 8)
    )


def test_what_wins():
    save("base.json", {"params": {"a": 1, "b": 1, "c": 1}, "let": {"d": 1}, "maps": {"m": "a + 10*b + 100*c + 1000*d"}})
    save("first.json", {"params": {"b": 2, "c": 2, "d": 2}})
    save("second.json", {"let": {"c": 3, "d": 3}})
    preset = {"extends": "base.json", "use": ["first.json", "second.json"]}
    assert value(preset) == 3321
    assert value({**preset, "use": ["second.json", "first.json"]}) == 2221
    assert value({**preset, "params": {"d": 4}}) == value({**preset, "let": {"d": 4}}) == 4321
    assert "already defined" in refused("check", save("top.json", {**preset, "params": {"d": 4}, "let": {"d": 4}}))
    assert "already defined" in refused("check", save("top.json", {**preset, "let": {"a": 4}}))


def test_own_definitions_reach_into_the_library():
    save("tools.json", TOOLS)
    preset = {"use": ["tools.json"], "maps": {"m": "twice(one)"}}
    assert value({**preset, "let": {"k": "3 + 4"}}) == 7
    assert value({**preset, "params": {"k": 4}}) == 4
    assert "maximum of 5" in refused("check", "top.json", "--set", "k=6")
    assert "unknown name 'one'" in refused("check", save("top.json", {**preset, "let": {"one": None}}))


def project():
    save("lib/deep/base.json", {"images": {"mask": "mask.png"}, "let": {"worn": "image(mask, uv)"}})
    save("lib/deep/tools.json", TOOLS)
    write_image("lib/deep/mask.png", np.full((1, 1, 1), 51, np.uint8))
    save("lib/all.json", {"extends": "deep/base.json", "use": ["deep/tools.json"]})
    return save("art/floor.json", {"size": 1, "use": ["../lib/all.json"], "maps": {"m": "twice(worn)"}})


def test_paths_start_from_the_file_that_names_them():
    np.testing.assert_allclose(render(project()), 0.4)
    Path("pinned.json").write_bytes(run("show", "art/floor.json").stdout)
    os.remove("lib/all.json")
    np.testing.assert_allclose(render("pinned.json"), 0.4)


def test_a_linked_library_reads_beside_its_link():
    save("one/shared.json", {"use": ["own.json"]})
    save("one/own.json", {"let": {"a": 1}})
    save("two/own.json", {"let": {"b": 2}})
    Path("two/shared.json").symlink_to("../one/shared.json")
    assert value({"use": ["one/shared.json", "two/shared.json"], "maps": {"m": "a + b"}}) == 3


def test_used_files_are_inputs():
    run("render", project(), "-o", "a.raw", "--depfile", "a.d")
    for name in ("lib/all.json", "lib/deep/base.json", "lib/deep/tools.json", "lib/deep/mask.png"):
        assert name in Path("a.d").read_text()

    def is_baked():
        return report("bake", "jobs.json")["jobs"][0]["status"] == "baked"

    save("jobs.json", {"jobs": [{"preset": "art/floor.json", "output": "b.raw"}]})
    assert is_baked() and not is_baked()
    save("lib/deep/tools.json", {**TOOLS, "params": {"k": 3}})
    assert is_baked()


def test_a_used_file_is_watched():
    save("ink.json", {"let": {"ink": "#f00"}})
    terminal = Terminal("preview", save("a.json", {"use": ["ink.json"], "maps": {"m": "ink"}}), "--watch")
    try:
        assert "5;196m" in terminal.read("watching")
        save("ink.json", {"let": {"ink": "#00f"}})
        assert "5;21m" in terminal.read("5;21m")
    finally:
        terminal.process.kill()
        terminal.process.wait()


def test_a_library_is_checked_but_not_rendered():
    assert run("check", save("tools.json", TOOLS)).stdout == b"tools.json: ok\n"
    assert report("show", "tools.json") == {"version": 1, **TOOLS}
    for command in (["render", "-o", "a.png"], ["eval", "--at", "0,0"], ["export", "--lang", "glsl"], ["preview"]):
        assert "it is a library" in refused(*command, "tools.json")
    assert "it is a library" in refused(
        "bake", save("jobs.json", {"jobs": [{"preset": "tools.json", "output": "a.png"}]})
    )
    assert "unknown name 'typo'" in refused("check", save("bad.json", {"let": {"f(s)": "s * typo"}}))
    assert "cannot combine" in refused("check", save("bad.json", {"let": {"a": "p + uv"}}))
    assert 'needs "maps"' in refused("check", save("bad.json", {"size": 4}))


@pytest.mark.parametrize(
    "use, library, start, words",
    [
        (["lib.json"], {"let": {"a": "1 + typo"}}, "lib.json:3:15", "in let.a: unknown name 'typo'"),
        (["lib.json"], {"lett": {}}, "lib.json:2:4", "did you mean 'let'"),
        (["lib.json"], {"let": []}, "lib.json:2:10", "expected an object"),
        (["lib.json"], {"jobs": []}, "lib.json:1:1", "a manifest"),
        (["lib.json"], {"use": "top.json"}, "lib.json:2:", "a cycle of use: top.json -> lib.json -> top.json"),
        (["lib.json"], {"extends": "top.json"}, "lib.json:2:", "a cycle of extends and use: top.json -> lib.json ->"),
        (["lib"], {}, "top.json:3:", "did you mean 'lib.json'"),
        ([3], {}, "top.json:3:5", "name or a path"),
        ([""], {}, "top.json:3:", "name or a path"),
        ({"a": "lib.json"}, {}, "top.json:2:10", "name or a path"),
        (["lib.json"] * 1001, {}, "top.json:1003:", "limit of 1000"),
    ],
)
def test_mistakes_are_shown_where_they_are(use, library, start, words):
    save("lib.json", library)
    message = refused("check", save("top.json", {"use": use, "maps": {"m": "x"}}))
    assert message.startswith(start) and words in message


def test_a_missing_library_is_shown_where_it_is_named():
    message = refused("check", save("top.json", {"use": ["gone.json"], "maps": {"m": "x"}}), code=3)
    assert message.startswith("top.json:3:") and "gone.json" in message


def test_diamonds_are_read_once_and_depth_has_a_limit():
    """There are 2^31 ways from the top to the last level."""
    for level in range(33):
        below = [f"{side}{level + 1}.json" for side in "ab"] if level < 32 else []
        for side in "ab":
            save(f"{side}{level}.json", {"use": below, "let": {f"{side}{level}": level}})
    assert value({"use": ["a1.json"], "maps": {"m": "a32 + b2"}}) == 34
    assert "limit of 32 for the depth of use" in refused("check", save("top.json", {"use": ["a0.json"]}))
