"""The Python package, against the files and messages of the program that it drives."""

import importlib
import os
import pickle
import re
import signal
import subprocess
import sys
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from tool import PROGRAM, ROOT, read, refused, render, run, save, write_image

sys.path.append(str(ROOT / "tests/tools"))
link_package = importlib.import_module("python_package").link_package


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    return link_package(tmp_path_factory.mktemp("site"), PROGRAM).parent


@pytest.fixture(scope="module")
def nb(site):
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(site)
        yield importlib.import_module("noisebake")


def python(site, *arguments):
    environment = dict(os.environ, PYTHONPATH=str(site))
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([sys.executable, *arguments], env=environment, text=True, **pipes)


@pytest.mark.parametrize(
    "source, options, command, shape",
    [
        ("marble", dict(size=9, seed=7, set={"veins": 3}), "marble --size 9 --seed 7 --set veins=3", (9, 9, 3)),
        ("marble", dict(size=(5, 4), map="height", seed=None), "marble --size 5x4 --map height --dtype f32", (4, 5)),
        ("marble", dict(size=4, dtype=np.uint16), "marble --size 4 --dtype u16", (4, 4, 3)),
        ("marble", dict(size=4, dtype="float16", flip_y=np.True_), "marble --size 4 --dtype f16 --flip-y", (4, 4, 3)),
        ("marble", dict(size=1, seed=np.uint64(2**64 - 1)), "marble --size 1 --seed -1", (1, 1, 3)),
        (None, dict(expr="-p", size=np.array([4, 3, 2])), "-e 0-p --size 4x3x2", (2, 3, 4, 3)),
        (None, dict(expr="x", size=2, origin=[-1, np.float32(0.5)]), "-e x --size 2 --origin=-1,0.5", (2, 2)),
        (None, dict(expr="t", size=2, frames=3, atlas=(1, 3)), "-e t --size 2 --frames 3 --atlas 1x3", (6, 2)),
    ],
)
def test_an_array_is_what_the_npy_file_holds(nb, source, options, command, shape):
    run("render", *command.split(), "-o", "a.npy")
    array, expected = nb.render(source, **options), np.load("a.npy")
    assert array.shape == shape and array.dtype == expected.dtype and array.tobytes() == expected.tobytes()
    assert array.flags.writeable and array.flags.owndata


def test_values_reach_parameters_whole(nb):
    preset = {
        "params": {"a": np.float32(1), "on": False, "v": np.zeros(2), "c": "#000000"},
        "maps": {"m": "vec4(a, on, v.y, c.r)"},
    }
    values = {"a": -1.2345678e-7, "on": True, "v": (0, np.float64(1 / 3)), "c": "#ff0000", "unset": None}
    assert nb.render(preset, size=1, set=values).tolist() == [[np.float32([-1.2345678e-7, 1, 1 / 3, 1]).tolist()]]


def test_images_are_paths(nb):
    for name, value in [("a.exr", 0.25), ("-b=c.exr", 0.75)]:
        write_image(name, np.full((2, 2, 1), value, np.float32))
    preset = {"images": {"i": Path("a.exr")}, "maps": {"m": "image(i, p.xy)"}}
    assert nb.render(preset, size=1) == 0.25
    assert nb.render(preset, size=1, image={"i": Path("-b=c.exr")}) == 0.75


def test_false_switches_off_what_a_preset_asks_for(nb):
    plain = {"maps": {"m": "noise(vec3(p.xy * 3.3, t * 2.3))"}}
    expected = render(save("plain.json", plain), "--size", 8, "--time", 0.3)
    for name, value in [("loop", True), ("tile", "xy")]:
        assert not np.array_equal(nb.render({**plain, name: value}, size=8, time=0.3), expected)
        assert np.array_equal(nb.render({**plain, name: value}, size=8, time=0.3, **{name: False}), expected)


@pytest.mark.parametrize("source", ["-x.json", "-", "--", "a b;$(c).json", Path("marble"), Path("--help")], ids=str)
def test_a_source_is_never_anything_else(nb, source):
    save(source, {"maps": {"m": "0.625"}})
    assert nb.render(source, size=1).tolist() == [[0.625]]


def test_files_are_written_and_named(nb):
    assert nb.render("marble", size=4, output=Path("-é.png")) == [Path("-é.png")]
    assert nb.render(expr="t", size=4, frames=2, output=["{frame}.npy", "{frame}.exr"]) and len(os.listdir()) == 5
    paths = nb.render("marble", size=4, dtype="f32", output={"height": "h.exr", "normal": "n.exr"})
    assert paths == [Path("h.exr"), Path("n.exr")]
    assert np.array_equal(read("h.exr")[0][..., 0], nb.render("marble", size=4, map="height"))
    assert np.array_equal(read("n.exr")[0], nb.render("marble", size=4, map="normal"))


@pytest.mark.parametrize("spelling", [b"caf\xe9\x85.png", b"caf\xc2\x85.png", b"caf\\u00e9.png"])
def test_a_file_name_may_hold_any_bytes(nb, spelling):
    name = os.fsdecode(spelling)
    assert nb.render("marble", size=4, output=name) == [Path(name)] == list(Path().iterdir())


@pytest.mark.parametrize(
    "source, options, command, code",
    [
        ("marbel", {}, ["marbel"], 2),
        ("none.json", {}, ["none.json"], 3),
        ("marble", dict(map="", seed=1), ["marble", "--map", ""], 2),
        ("marble", dict(map="--help"), ["marble", "--map=--help"], 2),
        ("marble", dict(sise=3), ["marble", "--sise", 3], 2),
        ("marble", dict(frames=2), ["marble", "--frames", 2], 2),
        ("marble", dict(domain="cubemap"), ["marble", "--domain", "cubemap"], 2),
        ("marble", dict(mips=True), ["marble", "--mips"], 2),
        (None, dict(expr="sqrt(0.99 - y)", size=300), ["-e", "sqrt(0.99 - y)", "--size", 300], 2),
        (None, {}, [], 2),
    ],
)
def test_a_failure_has_the_message_and_code_of_the_program(nb, source, options, command, code):
    with pytest.raises(nb.Error) as caught:
        nb.render(source, **options)
    error = pickle.loads(pickle.dumps(caught.value))
    message = refused("render", *command, "--format", "npy", "-o", "-", code=code).rstrip()
    assert (type(error), str(error), error.message, error.exit_code) == (nb.Error, message, message, code)


@pytest.mark.parametrize(
    "options, is_type, words",
    [
        (dict(format="png"), False, "give output="),
        (dict(output="-"), False, "leave it out"),
        (dict(output=[]), False, "no file"),
        (dict(output={"color": "a.png"}, map="height"), False, "no effect"),
        (dict(map=["color", "height"]), True, "several maps"),
        (dict(output=True), True, "must be a path"),
        (dict(set="veins=3"), True, "must be a dict"),
        (dict(size={4, 5}), True, "type set"),
        (dict(help=True), True, "unexpected keyword"),
    ],
)
def test_calls_that_mean_nothing_are_refused(nb, options, is_type, words):
    with pytest.raises(TypeError if is_type else nb.Error, match=words):
        nb.render("marble", **options)
    assert os.listdir() == []


def test_warnings_point_at_the_caller(nb, capsys):
    options = dict(expr="x * 3", size=4, dtype="u8")
    expected = run("render", "-e", "x * 3", "--size", 4, "--dtype", "u8", "--format", "npy", "-o", "-").stderr.rstrip()
    with pytest.warns(nb.RenderWarning) as caught:
        nb.render(**options, verbose=True)
        nb.render(**options, quiet=True)
        nb.render(**options, output="a.png")
    assert str(caught[0].message) == expected and [each.filename for each in caught] == [__file__] * 2
    assert "rendered on" in capsys.readouterr().err
    with pytest.raises(nb.Error):
        nb.render(**options, strict=True)


def test_a_preset_may_be_larger_than_a_pipe(nb):
    preset = {"description": "long " * 60_000, "maps": {"m": "2"}}
    assert nb.render(preset, size=1) == 2
    with pytest.raises(nb.Error, match="unknown option"):  # which is said before the preset is read
        nb.render(preset, sise=1)


def test_full_pipes_block_nothing_and_a_signal_is_named(nb, monkeypatch):
    Path("loud").write_text("#!/bin/sh\nyes | head -c 300000 >&2\nhead -c 3000000 /dev/zero\ncat >&2\nkill -KILL $$\n")
    Path("loud").chmod(0o755)
    monkeypatch.setattr("noisebake._run.PROGRAM", "./loud")
    with pytest.raises(nb.Error, match="signal 9") as caught:
        nb.render({"description": "z" * 300_000})
    assert caught.value.exit_code == -9 and caught.value.message.count("z") == 300_000


def test_an_array_is_held_once(nb):
    nb.render(expr="x", size=1)
    tracemalloc.start()
    array = nb.render(expr="x", size=2048)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert array.nbytes <= peak < 1.05 * array.nbytes
    assert (array == (np.arange(2048) + 0.5) / 2048).all()


def test_an_interrupt_stops_the_program_and_leaves_no_file(site):
    script = """if True:
        import noisebake, os, signal
        signal.signal(signal.SIGINT, signal.default_int_handler)
        try:
            noisebake.render(expr="fbm(p * 9)", size=(512, 512, 4096), threads=1, output="{z}.png")
        except KeyboardInterrupt:
            print(os.listdir(), flush=True)
            os.wait()"""
    with python(site, "-c", script) as caller:
        while not os.listdir() and caller.poll() is None:
            time.sleep(0.005)
        caller.send_signal(signal.SIGINT)  # to Python alone, as a notebook does
        printed, said = caller.communicate(timeout=60)
    assert printed == "[]\n" and "ChildProcessError" in said


def test_the_module_is_the_command(nb, site):
    printed, imports = python(site, "-X", "importtime", "-m", "noisebake", "--version").communicate()
    assert printed == run("--version").stdout.decode() == f"noisebake {nb.__version__}\n"
    assert "noisebake._program" in imports and "numpy" not in imports


@pytest.mark.filterwarnings("error")
def test_the_examples_of_the_page_work(nb):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.S)
    assert blocks
    exec("".join(blocks), {})


@pytest.mark.long
def test_a_build_by_pip_names_every_missing_package_at_once():
    """Searches are confined to an empty folder, so that CMake finds no library."""
    hidden = [f"-DCMAKE_FIND_ROOT_PATH_MODE_{kind}=ONLY" for kind in ("INCLUDE", "PACKAGE")]
    command = ["cmake", "-S", ROOT, "-B", "b", "-DSKBUILD=2", f"-DCMAKE_FIND_ROOT_PATH={Path.cwd()}"]
    done = subprocess.run([*command, *hidden], capture_output=True, text=True, check=False)
    assert done.returncode != 0 and done.stderr.count("CMake Error") == 1
    named = set(re.search(r"sudo apt-get install (.*)", done.stderr)[1].split())
    page = re.search(r"sudo apt-get install (.*?)\npython3", (ROOT / "docs/python.md").read_text(), re.S)[1]
    assert named | {"libxbyak-dev"} == {word for word in page.split() if word.endswith("-dev")}  # Xbyak is for x86
    assert "MESH module is left out: it needs libassimp-dev" in done.stdout
