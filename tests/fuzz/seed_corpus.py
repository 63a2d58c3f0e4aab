"""`seed_corpus.py PROGRAM FOLDER` writes starting inputs and a dictionary for the fuzz targets."""

import json
import re
import subprocess
import sys
from pathlib import Path

program, folder = sys.argv[1], Path(sys.argv[2])
functions, schema = (
    subprocess.check_output([program, command, "--json"], text=True) for command in ("functions", "schema")
)
calls = [
    f"{f['name']}({', '.join(['p * 3', 'x', 'y', '2', '0.5'][:f['arguments'][0]])})" for f in json.loads(functions)
]
calls += [
    "sum(k, 3, fbm(p * k, basis=worley, feature=edge, octaves=2.5, period=4))",
    "d = length(p); at(normal(iterate(v, d, 300, v + noise(v, x))), p.yx) + least(k, 900, vec3(sin(x * k), k, d))",
    "scatter(p.xy * 4, q, id, c = p.xy - q / 4; vec4(at(noise(p), c), q, fill(circle(q, id))), combine=over, count=2)",
    "greatest(i, 400, scatter(p * 3 + i, q, id, sum(j, 999, noise(q * j + id)), combine=sum, empty=map(value)))",
    "bricks(p.xy * 5, bond=basket, feature=center) + hexagons(p.xy, feature=id) * cracks(p.xy, depth=3)",
    "h = noise(p * 3); normal(at(blur(h, 0.1 * y, limit=0.1), p.yx) + smear(h, p.xy, limit=0.2) * equalize(h))",
    "normal(fill(facing.y - x) + fwidth(at(facing, p.zyx)).x) * (x > 1 ? a::b:y)",
    "occlusion(raster(weave(p.xy * 9, feature=height)), 0.1) + distance_to(grow(blue_noise(index.xy), 0.01), 0.1)",
    "x > .5 && !y ? #fa0.rgb ^ 2 : -vec3(uv % t, 1e3)",
]
presets = [path.read_text() for path in (Path(__file__).parents[2] / "presets").iterdir() if path.stat().st_size < 900]
presets.append(
    '{"size": "8x4x2", "tile": "xyz", "rotate": [1, 2, 3], "region": "0,0,1,1", "frames": 2,'
    ' "tile-blend": true, "maps": {"a": ["x +", "t"]},}'
)
presets.append(
    '{"use": ["marble"], "tile": "xy", "let": {"f(q)": "abs(noise(q))"},'
    ' "maps": {"a": "fbm(p, basis=f)", "b": "map(a) + sum(k, 2000, noise(p * k))"}}'
)
presets.append(
    '{"use": ["tools"], "group": "g", "domain": "equirect", "projection": "triplanar",'
    ' "ramps": {"a::r": [[0, 0], [1, 1]]},'
    ' "let": {"abs(v)": "v", "a::f(v)": "abs(a::r(v))", "a::b": "tools::grit(8, 1)"},'
    ' "maps": {"m": "a::f(a::b) * facing"}}'
)
presets.append('{"extends": "brushed_metal", "let": {"h": null}, "scale": 2, "uv": 1, "part": "a"}')
manifests = [
    json.dumps({"version": 1, "defaults": {"size": 8, "set": ["frequency=2"]}, "jobs": [job]})
    for job in (
        {
            "preset": "noise",
            "matrix": {"seed": [1, 2], "frequency": [3]},
            "output": ["a_{seed:03}.png", "{map}.raw"],
            "sidecar": True,
            "depfile": "d",
        },
        {
            "expr": "p",
            "size": [4, 4, 4],
            "atlas": "2x2",
            "mips": True,
            "dtype": "u8",
            "output": "a.dds",
            "flip-y": True,
        },
        {"preset": "terrain", "matrix": {"scale": [2, 3], "engine": ["unity"]}, "output": "{map}_{scale}.{udim}.png"},
        {"expr": "vec4(p, x)", "output": [{"file": "a.glb"}, "a.ktx2"], "compression": "bc7", "alpha-cutoff": 0.5},
        {"preset": "lumpy", "view": "ball", "displace": True, "format": "exr", "compression": "piz"},
    )
]
for name, texts in (("expression", calls), ("preset", presets), ("manifest", manifests)):
    (folder / name).mkdir(parents=True, exist_ok=True)
    for number, text in enumerate(texts):
        (folder / name / f"seed{number}").write_text(text)
words = {*re.findall(r'"([a-z_0-9-]+)"', functions + schema), "::", "tools::", "facing", "{udim}"}
(folder / "words").write_text("".join(f'"{word}"\n' for word in sorted(words)))
