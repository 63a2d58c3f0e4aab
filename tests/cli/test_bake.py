"""Manifests."""

import os
import re
import shutil
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from tool import BUILD, PROGRAM, ROOT, listing, refused, report, run, save, with_fault, write_image


def project():
    write_image("art/mask.png", np.full((2, 2, 1), 200, np.uint8))
    save(
        "art/base.json",
        {"params": {"k": 3}, "images": {"m": "mask.png"}, "maps": {"a": "noise(p * k)", "b": "image(m, uv) * x"}},
    )
    save("art/floor.json", {"extends": "base.json"})
    return save(
        "art/all.json",
        {
            "version": 1,
            "defaults": {"size": 16, "dither": True, "mips": True},
            "jobs": [
                {"preset": "floor.json", "set": {"k": 5}, "output": "out/floor_{map}.png"},
                {
                    "preset": "marble",
                    "matrix": {"seed": [1, 2], "veins": [2, 3]},
                    "output": "out/marble_{seed}_{veins}.raw",
                },
            ],
        },
    )


def made(*arguments):
    return sorted(
        Path(file).name
        for job in report("bake", *arguments)["jobs"]
        if job["status"] == "baked"
        for file in job["files"]
    )


def test_a_bake_is_its_renders():
    assert len(made(project())) == 6
    assert (
        run("render", "marble", *"--size 16 --seed 2 --set veins=3 --format raw -o -".split()).stdout
        == Path("art/out/marble_2_3.raw").read_bytes()
    )


def test_only_what_changed_is_made_again():
    manifest = project()
    assert len(run("bake", manifest, "--dry-run").stdout.split()) == 6 and not Path("art/out").exists()
    made(manifest)
    stamp = os.stat("art/out/floor_a.png").st_mtime_ns
    os.utime("art/base.json")
    assert made(manifest) == [] and os.stat("art/out/floor_a.png").st_mtime_ns == stamp
    os.remove("art/out/marble_1_2.raw")
    Path("art/out/marble_2_2.raw").write_bytes(Path("art/out/marble_2_3.raw").read_bytes())
    assert made(manifest) == ["marble_1_2.raw", "marble_2_2.raw"]
    write_image("art/mask.png", np.full((2, 2, 1), 100, np.uint8))
    assert made(manifest) == ["floor_a.png", "floor_b.png"]
    Path("art/base.json").write_text(Path("art/base.json").read_text().replace("noise", "simplex"))
    assert made(manifest) == ["floor_a.png", "floor_b.png"]
    shutil.move("art", "moved")
    assert made("moved/all.json", "--threads", 1) == [] and len(made("moved/all.json", "--force")) == 6


@pytest.mark.long
def test_check_on_a_fresh_clone():
    made(project())
    shutil.rmtree("art/.noisebake")
    run(
        "render",
        "art/floor.json",
        *"--size 16 --set k=5 --dither --map a --compression best -o art/out/floor_a.png".split(),
    )
    before = listing()
    run("bake", "art/all.json", "--check")
    assert listing() == before
    os.remove("art/out/marble_1_2.raw")
    shutil.copy("art/out/floor_a.png", "art/out/floor_b.png")
    assert sorted(
        re.findall(r"(missing|differs): art/out/(.*)", refused("bake", "art/all.json", "--check", code=1))
    ) == [("differs", "floor_b.png"), ("missing", "marble_1_2.raw")]


@pytest.mark.parametrize(
    "name, other", [("a.exr", ["--compression", "piz"]), ("a.nrrd", ["--compression", "gzip"]), ("a.ktx2", [])]
)
def test_check_compares_samples_and_not_labels(name, other):
    save("all.json", {"jobs": [{"expr": "x", "size": 8, "output": name}]})
    run("render", "-e", "(x)   ", "--size", 8, *other, "-o", name)
    run("bake", "all.json", "--check")
    run("render", "-e", "y", "--size", 8, *other, "-o", name)
    run("bake", "all.json", "--check", code=1)


@pytest.mark.parametrize(
    "job, words",
    [
        ({"expr": "y", "output": "./a.png"}, "two jobs would write"),
        ({"expr": "y", "matrix": {"seed": [1, 2]}, "output": "b.png"}, "two jobs"),
        ({"expr": "nosie(p)"}, "jobs[1].expr"),
        ({"preset": "marble", "sise": 3}, "did you mean 'size'"),
        ({"preset": "marble", "mips": True}, "no effect"),
        ({"preset": "marble", "matrix": {"vains": [1]}}, "did you mean 'veins'"),
        ({"output": "b.png"}, "preset"),
        ({"expr": "x", "output": "-", "format": "raw"}, "only files"),
    ],
)
def test_the_whole_manifest_is_validated_first(job, words):
    assert words in refused("bake", save("all.json", {"jobs": [{"expr": "x", "output": "a.png"}, job]}))


def test_a_failed_job_does_not_stop_the_others():
    save(
        "all.json",
        {"defaults": {"size": 8}, "jobs": [{"expr": "log(-x)", "output": "a.png"}, {"expr": "x", "output": "b.png"}]},
    )
    assert "a.png" in run("bake", "all.json", code=2).stderr
    assert Path("b.png").exists() and not Path("a.png").exists()


@pytest.mark.long
def test_an_interrupted_bake_resumes():
    save(
        "all.json",
        {
            "jobs": [
                {"expr": "x", "output": "quick.png", "size": 8},
                {"preset": "marble", "size": 3000, "output": "slow.png"},
            ]
        },
    )
    with subprocess.Popen([PROGRAM, "bake", "all.json", "--threads", "1"]) as process:
        while not list(Path().glob(".noisebake/*/[0-9a-f]*")) and process.poll() is None:
            time.sleep(0.005)
        process.terminate()
    assert made("all.json") == ["slow.png"]


@pytest.mark.parametrize("threads", [1, 3])
def test_small_jobs_keep_to_the_threads_that_they_ask_for(threads):
    job = {"expr": "noise(p)", "size": 8, "threads": threads, "matrix": {"seed": [1, 2, 3]}, "output": "{seed}.png"}
    save("all.json", {"jobs": [job]})
    shown = dict(os.environ, OMP_DISPLAY_AFFINITY="true", OMP_AFFINITY_FORMAT="team of %N")
    done = subprocess.run([PROGRAM, "bake", "all.json"], env=shown, capture_output=True, text=True, check=True)
    assert max(map(int, re.findall(r"team of (\d+)", done.stdout + done.stderr)), default=1) == threads


def test_shards_are_balanced_and_cover_everything():
    save(
        "all.json",
        {
            "jobs": [
                {
                    "expr": "noise(p * 4)",
                    "matrix": {"size": [8, 64], "seed": list(range(6))},
                    "output": "{size}_{seed}.png",
                }
            ]
        },
    )
    planned = [run("bake", "all.json", "--dry-run", "--shard", f"{k}/3").stdout.decode().split() for k in (1, 2, 3)]
    assert all(sorted(name.split("_")[0] for name in share) == ["64", "64", "8", "8"] for share in planned)
    assert [made("all.json", "--shard", f"{k}/3") for k in (1, 2, 3)] == list(map(sorted, planned))
    assert made("all.json") == []
    refused("bake", "all.json", "--shard", "0/3")


def recipe(containing):
    (block,) = [
        block
        for block in re.findall(r"```sh\n(.*?)```", (ROOT / "docs/baking.md").read_text(), re.S)
        if containing in block
    ]
    subprocess.run(
        ["bash", "-ec", block.replace("1024", "16").replace("512", "8")],
        check=True,
        env=dict(os.environ, PATH=f"{BUILD}:{os.environ['PATH']}", HOME=os.getcwd()),
    )


def test_the_gnu_parallel_recipe():
    save(
        "textures.json",
        {"jobs": [{"preset": "noise", "size": 16, "matrix": {"seed": list(range(9))}, "output": "{seed}.png"}]},
    )
    recipe("parallel ")
    run("bake", "textures.json", "--check")


def test_the_recipe_for_joining_a_volume():
    recipe("cat ")
    assert (
        Path("fog.raw").read_bytes()
        == run("render", "-e", "fbm(p * 8)", "--size", "16x16x16", "--format", "raw", "-o", "-").stdout
    )


@pytest.mark.parametrize(
    "option, values", [("isa", ["best", "portable"]), ("threads", [1, 2]), ("device", ["cpu", "auto"])]
)
def test_a_hardware_option_may_name_a_file(option, values):
    def manifest(tried):
        job = {"expr": "x", "size": 4, "matrix": {option: tried}, "output": f"{{{option}}}.png"}
        return save("all.json", {"jobs": [job]})

    assert made(manifest(values[:1])) == [f"{values[0]}.png"]
    assert made(manifest(values[1:])) == [f"{values[1]}.png"]
    assert made(manifest(values)) == [f"{values[0]}.png"]
    assert made("all.json") == [] and made("all.json", "--threads", 1) == []


def test_a_placeholder_ends_with_its_matrix():
    job = {"expr": "x", "output": "{size}.png"}
    made(save("all.json", {"jobs": [{**job, "matrix": {"size": [4]}}]}))
    assert "unknown placeholder" in refused("bake", save("all.json", {"jobs": [{**job, "size": 4}]}))


def test_an_inexact_device_does_not_stand_in_for_the_cpu():
    save("all.json", {"jobs": [{"expr": "x / (1 + y)", "size": 4, "output": "a.png"}]})
    for expected in ("baked", "current"):
        assert report("bake", "all.json", "--device", "opencl", env=with_fault("inexact"))[expected] == 1
    assert made("all.json") == ["a.png"]
    assert made("all.json", "--device", "opencl") == []


def test_a_depfile_follows_the_working_folder():
    save("art/a.json", {"size": 4, "maps": {"m": "x"}})
    save("art/all.json", {"jobs": [{"preset": "a.json", "output": "a.png", "depfile": "a.d"}]})
    run("bake", "art/all.json")
    assert Path("art/a.d").read_text() == "art/a.png: art/a.json\n" and made("art/all.json") == []
    run("bake", "all.json", cwd="art")
    assert Path("art/a.d").read_text() == "a.png: a.json\n"


def test_an_absolute_output_stays_when_the_project_moves(tmp_path):
    save("art/all.json", {"jobs": [{"expr": "x", "size": 4, "output": f"{tmp_path}/art/a.png"}]})
    made(tmp_path / "art/all.json")
    shutil.move("art", "moved")
    assert made("moved/all.json") == ["a.png"] and Path("art/a.png").exists()


def test_a_preset_from_a_pipe_is_never_up_to_date():
    save("all.json", {"jobs": [{"preset": "/dev/stdin", "size": 1, "output": "a.npy"}]})
    for value in (1, 2):
        run("bake", "all.json", input=b'{"maps": {"m": "%d"}}' % value)
        assert np.load("a.npy").item() == value


def test_a_bake_through_a_linked_folder():
    """link/.. is real, and the files of the same names beside the link are decoys."""
    for folder, level in (("real", 51), (".", 255)):
        save(f"{folder}/base.json", {"size": 1, "images": {"m": "mask.png"}, "maps": {"a": "image(m, uv)"}})
        write_image(f"{folder}/mask.png", np.full((1, 1, 1), level, np.uint8))
    save("real/deep/top.json", {"extends": "../base.json"})
    save("real/deep/all.json", {"jobs": [{"preset": "top.json", "output": "../a.npy"}]})
    Path("link").symlink_to("real/deep")
    assert made("link/all.json") == ["a.npy"] and np.load("real/a.npy").item() == pytest.approx(0.2)
    write_image("mask.png", np.zeros((1, 1, 1), np.uint8))
    assert made("link/all.json") == made("real/deep/all.json") == made("link/../deep/all.json") == []
    write_image("real/mask.png", np.zeros((1, 1, 1), np.uint8))
    assert made("link/all.json") == ["a.npy"]
    twins = [{"expr": "x", "output": name} for name in ("link/../b.png", "real/b.png")]
    assert "two jobs" in refused("bake", save("twins.json", {"jobs": twins}))
