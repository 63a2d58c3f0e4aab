"""What the place of an option among several outputs means."""

import os

import jsonschema
import numpy as np
import pytest
from tool import read, refused, report, run, save

LEVELS = {"color": 1, "height": 2, "rough": 3}


@pytest.fixture(autouse=True)
def preset(in_own_folder):
    save(
        "p.json", {"size": 2, "params": {"j": 0, "k": 0}, "maps": {name: f"{n} + j + k" for name, n in LEVELS.items()}}
    )


def written():
    return {name[:-4]: np.load(name).max() for name in os.listdir() if name.endswith(".npy")}


@pytest.mark.parametrize(
    "options, expected",
    [
        ("--map height -o a.npy --map rough -o b.npy -o c.npy", {"a": 2, "b": 3, "c": 3}),
        ("--map=height -oa.npy --flip-y --map=rough --output=b.npy", {"a": 2, "b": 3}),
        ("-o a.npy --map height -o b.npy", {"a": 2, "b": 2}),
        ("-o a.npy -o b.npy --map rough --map height", {"a": 2, "b": 2}),
        ("-o a.npy --map height -o b.npy --map height", {"a": 2, "b": 2}),
        ("-o a.npy --map height -o b.npy --map color --map rough -o c.npy", {"a": 1, "b": 2, "c": 3}),
        ("--map height -o {map}.npy --map rough -o b.npy", {"height": 2, "b": 3}),
        ("--map all -o {map}.npy --map rough -o b.npy", LEVELS | {"b": 3}),
        ("--set k=10 --set k=20 -o a.npy --set k=20 --set j=100 -o b.npy", {"a": 121, "b": 121}),
        ("--set k=10 -o a.npy -o b.npy --set k=20", {"a": 21, "b": 21}),
        ("--set k=10 -o a.npy --set k=20", {"a": 21}),
        ("--map height -o a.npy --map rough", {"a": 3}),
    ],
)
def test_each_output_gets_what_was_meant(options, expected):
    run("render", "p.json", *options.split())
    assert written() == expected


def test_layers_beside_one_map():
    run("render", "p.json", "--map", "all", "-o", "a.exr", "--map", "rough", "-o", "b.npy")
    assert sorted(read("a.exr")[0][0, 0]) == [1, 2, 3] and written() == {"b": 3}


@pytest.mark.parametrize(
    "options, cause",
    [
        ("-o a.npy --map height -o b.npy --map rough", "no output follows"),
        ("--map heigth -o a.npy --map rough -o b.npy", "unknown map 'heigth'"),
        ("--view ball --map height -o a.npy --map rough -o b.npy", "a view shows one map"),
        ("--map height -o a.npy --map rough -o - --json", "both need standard output"),
        ("--size 4 -o a.npy --size 8 -o b.npy", "two commands"),
        ("-o a.npy --seed 1 -o b.npy --seed 2", "two commands"),
        ("--seed 0 -o a.npy --seed 1 -o b.npy --seed 2", "two commands"),
        ("--flip-y -o a.npy --flip-y=false -o b.npy", "two commands"),
        ("--set k=1 -o a.npy --set j=1 --set k=2 -o b.npy", "--set k is '1' for one output and '2' for another"),
    ],
)
def test_what_cannot_differ_is_refused(options, cause):
    assert cause in refused("render", "p.json", *options.split())


def manifest(**job):
    return {"jobs": [{"preset": "p.json"} | job]}


def test_a_manifest_s_outputs_name_their_maps():
    for name in ("height", "color"):
        content = manifest(map="rough", output=[{"file": "a.npy", "map": name}, "b.npy", {"file": "c.npy"}])
        jsonschema.validate(content, report("schema", "manifest"))
        run("bake", save("m.json", content))
        assert written() == {"a": LEVELS[name], "b": 3, "c": 3}


def test_a_view_takes_its_output_s_map():
    view = {"preset": "oak", "view": "flat", "size": 8}
    outputs = [{"output": {"file": "a.npy", "map": "roughness"}}, {"output": "b.npy", "map": "roughness"}]
    run("bake", save("m.json", {"defaults": view, "jobs": [*outputs, {"output": "c.npy"}]}))
    assert np.array_equal(np.load("a.npy"), np.load("b.npy")) and not np.allclose(np.load("a.npy"), np.load("c.npy"))


@pytest.mark.parametrize(
    "job, cause",
    [
        ({"output": {"map": "height"}}, 'needs "file"'),
        ({"output": {"file": "a.npy", "size": 4}}, "unknown key 'size'"),
        ({"output": {"file": "a.npy", "map": "height"}, "map": "rough"}, "no effect"),
    ],
)
def test_bad_outputs_in_a_manifest(job, cause):
    assert cause in refused("bake", save("m.json", manifest(**job)))
