"""The promise to users: what was stored with a release keeps opening, and its values move by at most 1e-5."""

import json
import re

import numpy as np
import pytest
from releases import RELEASES, expression_samples, preset_samples
from tool import report, run, save

pytestmark = pytest.mark.long

PINNED = [path for release in RELEASES for path in sorted(release.glob("*.json"))]
each_preset = pytest.mark.parametrize("path", PINNED, ids=lambda path: f"{path.parent.name}-{path.stem}")


def test_the_first_release_is_pinned():
    assert sum(path.parent.name == "release-1.0.0" for path in PINNED) == 46


@each_preset
def test_a_pinned_preset_keeps_its_values(path):
    released = np.load(path.parent / "presets.npz")
    for key, samples in preset_samples(path).items():
        np.testing.assert_allclose(samples, released[key], rtol=0, atol=1e-5, equal_nan=False, err_msg=key)


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_functions_keep_their_values(release):
    released = np.load(release / "functions.npz")
    assert len(released["expressions"]) > 100
    for expression, samples in zip(released["expressions"], released["samples"]):
        np.testing.assert_allclose(expression_samples(expression), samples, rtol=0, atol=1e-5, err_msg=expression)


@each_preset
def test_a_preset_that_extends_a_built_in_keeps_its_names(path):
    """The released text, laid over today's built-in, redefines and uses every name that a user's preset could."""
    released = json.loads(path.read_text())
    today = report("show", path.stem)
    for section in ("params", "ramps", "let", "maps"):
        assert arities(released.get(section, {})) <= arities(today.get(section, {})), section
    run("check", save("child.json", {**released, "extends": path.stem}))
    run("check", save("user.json", {"extends": path.stem, "maps": released["maps"]}))


def arities(names):
    return {(name.split("(")[0].strip(), name.count("("), name.count(",")) for name in names}


@each_preset
def test_a_users_own_names_do_not_clash_with_a_built_ins(path):
    """All that a built-in has gained is qualified, which no released preset could write."""
    released = json.loads(path.read_text())
    today = report("show", path.stem)
    assert defined_names(released) == {name for name in defined_names(today) if "::" not in name}

    # Nor do the user's functions hide those that the built-in calls.
    later = ["at", "fill", "fwidth", "random", "scatter", "least", "greatest", "iterate", "box", "segment", "cracks"]
    run("check", save("child.json", {"extends": path.stem, "let": {f"{name}()": "0" for name in later}}))


@each_preset
def test_a_user_may_redefine_a_name_by_any_that_did_not_use_it(path):
    """So no name may gain a use of another, which could close a cycle."""
    before, today = uses_of(json.loads(path.read_text())), uses_of(report("show", path.stem))
    assert {name: today[name] & set(before) - uses for name, uses in before.items()} == {name: set() for name in before}


def defined_names(preset):
    return {name.split("(")[0].strip() for section in ("params", "ramps", "let") for name in preset.get(section, {})}


def uses_of(preset):
    """For each let and ramp, the others that it uses, directly or not."""
    uses = {}
    for key, definition in {**preset.get("ramps", {}), **preset.get("let", {})}.items():
        name, *arguments = re.findall(r"[\w:]+", key)
        text = json.dumps(definition).replace("\\n", " ")
        local_names = re.findall(r"(\w+) ?=(?!=)", text)
        uses[name] = set(re.findall(r"(?<![\w.=#])[A-Za-z_]\w*(?:::\w+)?", text)) - {*arguments, *local_names}
    for step in uses:
        for used in uses.values():
            if step in used:
                used |= uses[step]
    return {name: used & set(uses) for name, used in uses.items()}
