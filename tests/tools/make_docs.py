"""`make_docs.py PROGRAM` writes the function reference, the gallery and every picture in docs/."""

import io
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

PROGRAM = str(Path(sys.argv[1]).resolve())
DOCS = Path(__file__).resolve().parents[2] / "docs"

GROUP_TITLES = {
    "stone": "Stone",
    "wood": "Wood",
    "ground": "Ground",
    "building": "Walls, floors and roofs",
    "metal": "Metal",
    "fabric": "Fabric",
    "effects": "Skies and effects",
    "working": "Working textures",
    "gpu gems": "From GPU Gems, chapter 5",
    "look-up": "Look-up textures for shaders",
}


def output(*arguments: object) -> bytes:
    return subprocess.check_output([PROGRAM, *map(str, arguments), "--quiet"])


def picture(*arguments: object) -> Image.Image:
    return Image.open(io.BytesIO(output("render", *arguments, "--dtype", "u8", "--format", "png", "-o", "-"))).convert(
        "RGB"
    )


def save_sheet(name: str, pictures: list[Image.Image], columns: int = 0) -> None:
    columns = columns or len(pictures)
    width, height = pictures[0].size
    sheet = Image.new("RGB", (width * columns, height * -(-len(pictures) // columns)))
    for number, each in enumerate(pictures):
        sheet.paste(each, (number % columns * width, number // columns * height))
    path = Path("images") / name
    path.parent.mkdir(parents=True, exist_ok=True)
    (sheet.convert("L") if path.suffix == ".png" else sheet).save(
        path, quality=76 if path.suffix == ".webp" else 82, optimize=True
    )


def functions() -> None:
    Path("functions.md").write_bytes(output("functions", "--markdown"))
    for function in json.loads(output("functions", "--json")):
        if function["group"] == "noise":
            point = {1: "x * 32", 2: "p.xy * 8"}.get(function["dimensions"][1], "p * 8")
            image = picture(
                "-e", f"{function['name']}({point})", "--size", 112, "--origin", "0,0,0.3", "--range", "auto"
            )
            save_sheet(f"noises/{function['name']}.png", [image])


def gallery_pictures(name: str, preset: dict) -> list[Image.Image]:
    flat = [name, "--size", "288x288", "--samples", 3]
    if name == "planet":
        return [picture(*flat, "--view", "ball", "--rotate", f"0,{turn},0") for turn in (0, 180)]
    if list(preset["maps"]) == ["density"]:
        return [picture(name, "--size", 360, "--view", "volume", "--seed", seed) for seed in (0, 2)]
    if "roughness" in preset["maps"]:
        whole = picture(name, "--size", 1024)
        lit = picture(name, "--size", 768, "--view", "flat", "--region", "256,256,256,256")
        return [whole.resize((256, 256), Image.LANCZOS), lit, whole.crop((384, 384, 640, 640))]
    if list(preset["maps"]) == ["height"]:
        return [picture(name, "--size", 300, "--view", "ball", *moved) for moved in ([], ["--displace"])]
    return [picture(*flat)]


def gallery() -> None:
    sections: dict[str, list[str]] = {group: [] for group in GROUP_TITLES}
    for preset in json.loads(output("list", "--json")):
        name = preset["name"]
        facts = [preset["description"] + ".", "Maps: " + ", ".join(preset["maps"]) + "."]
        facts += ["Parameters: " + ", ".join(preset["params"]) + "."] if preset["params"] else []
        facts += [f"Tiles in {preset['tile']}."] if preset["tile"] != "none" else []
        image = ""
        if preset["group"] != "look-up":
            save_sheet(f"gallery/{name}.webp", gallery_pictures(name, preset))
            image = f"![{name}](images/gallery/{name}.webp)\n\n"
        sections[preset["group"]].append(f"### {name}\n\n{image}{' '.join(facts)}\n")
    head = (
        "# Gallery\n\n"
        "`./dev docs` makes this page. `noisebake list --verbose` explains each parameter, and\n"
        "`noisebake show NAME` prints a preset to start from. A material is shown three times: its colour map,\n"
        "a third of it under `--view flat`, and the middle of its colour map at 1024², texel for texel.\n"
    )
    Path("gallery.md").write_text(
        "\n".join(
            [head, *(f"## {GROUP_TITLES[group]}\n\n" + "\n".join(entries) for group, entries in sections.items())]
        )
    )


def shapes() -> None:
    calls = [
        "circle(p.xy, 0.6)",
        "box(p.xy, vec2(0.7, 0.45), round=0.2)",
        "segment(p.xy, -0.45, 0.45) - 0.15",
        "polygon(p.xy, 5, 0.7)",
        "star(p.xy, 5, 0.8, 0.35)",
    ]
    bands = [f"0.75 - 0.5 * fill({d}) + 0.08 * cos(50 * ({d}))" for d in calls]
    save_sheet("shapes.png", [picture("-e", each, "--size", 128, "--origin", "-1,-1", "--extent", 2) for each in bands])


def recipes() -> None:
    for name, text in re.findall(r"```jsonc\n// (\w+)\.json\n(.*?)```", Path("recipes.md").read_text(), re.S):
        with tempfile.NamedTemporaryFile("w", suffix=".json") as preset:
            print(text, file=preset, flush=True)
            job = [preset.name, "--size", 300, "--samples", 3]
            save_sheet(f"recipes/{name}.jpg", [picture(*job), picture(*job, "--view", "flat")])


def ageing() -> None:
    with tempfile.TemporaryDirectory() as folder:
        steps = []
        for name, text in re.findall(r"```jsonc\n// (\S+)\n(.*?)```", Path("ageing.md").read_text(), re.S):
            Path(folder, name).write_text(text)
            steps.append(picture(Path(folder, name), "--size", 280, "--samples", 3, "--view", "flat"))
    save_sheet("ageing.jpg", steps)


def illustrations() -> None:
    close_up = ["--size", 900, "--view", "flat", "--region", "300,300,300,300"]
    flat = [picture(name, *close_up) for name in ("brick_wall", "cobbles", "parquet", "cracked_mud")]
    vase = ["--mesh", DOCS.parent / "examples/vase.glb", "--view", "mesh"]
    solids = [
        picture("marble", *vase, "--size", 300),
        picture("marble_black_gold", "--view", "ball", "--size", 300),
        picture("pine", "--view", "cube", "--size", 300),
        picture("cumulus", "--view", "volume", "--size", 300),
    ]
    save_sheet("readme.jpg", flat + solids, 4)
    carved = [picture(name, *vase, "--size", "260x360") for name in ("marble", "oak", "onyx")]
    save_sheet("meshes.jpg", [*carved, picture("planks", *vase, "--size", "260x360", "--projection", "triplanar")])
    slopes = [f"0.5 + 0.004 * gradient(gradient(noise(p.xy * 4, fade={fade})).x).x" for fade in ("cubic", "quintic")]
    save_sheet("fades.png", [picture("-e", slope, "--size", 256) for slope in slopes])
    sets = ["classic_noise(p * 16)", "noise(p * 16, fade=cubic, gradients=sphere)", "noise(p * 16, fade=cubic)"]
    save_sheet(
        "gradients.png",
        [picture("-e", noise, "--size", 256, "--origin", "0,0,0.03", "--range", "-0.8,0.8") for noise in sets],
    )
    sheets = [
        output("analyze", "-e", f"{name}(p.xy * 32)", "--size", 512, "--seeds", 32, "-o", "-")
        for name in ("noise", "simplex", "wavelet", "gabor")
    ]
    save_sheet("spectra.jpg", [Image.open(io.BytesIO(sheet)).resize((1020, 340), Image.LANCZOS) for sheet in sheets], 1)
    steps = ["noise(p * 4)", "fbm(p * 2, octaves=8)", "abs(fract(2 * (x + y) + 0.7 * fbm(p * 2, octaves=8)) - 0.5) * 2"]
    final = Path("tutorial.md").read_text().split("```jsonc\n")[-1].split("```")[0]
    finished = subprocess.check_output(
        [PROGRAM, *"render - --size 240 --samples 3 --format png -o -".split()], input=final.encode()
    )
    save_sheet(
        "tutorial.jpg", [picture("-e", step, "--size", 240) for step in steps] + [Image.open(io.BytesIO(finished))]
    )


def cells() -> None:
    calls = [f"bricks(p * 8, bond={bond}" for bond in ("running", "stack", "herringbone", "basket")] + [
        "hexagons(p * 6"
    ]
    calls += [f"weave(p * 10, pattern={pattern}" for pattern in ("plain", "twill", "satin")]
    calls += ["cracks(p * 4, depth=2", "cracks(p * 4, depth=2, slant=0"]
    shade = "smoothstep(0.02, 0.04, {0})) * (0.5 + 0.4 * {0}, feature=id))"
    looks = [f"{call}, feature=height)" if "weave" in call else shade.format(call) for call in calls]
    save_sheet("cells.png", [picture("-e", look, "--size", 160, "--samples", 3) for look in looks], 5)


if __name__ == "__main__":
    os.chdir(DOCS)
    shutil.rmtree("images", ignore_errors=True)
    functions()
    gallery()
    shapes()
    recipes()
    ageing()
    illustrations()
    cells()
