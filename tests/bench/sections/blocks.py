"""Block compression beside etcpak, both decoded by Pillow, and the time of an engine's set."""

import math
import time
from pathlib import Path

import etcpak
import numpy as np
import release
from harness import BUILD, at_least, at_most, in_turns, output_of, render, row, table, targets
from PIL import Image

SIDE = 512
MATERIALS = ["marble", "granite", "rust", "wood"]
MAPS = ["color", "normal", "orm"]
# Pillow's mode, and the channels that count.
CODECS = {"bc7": ("RGBA", 3), "bc5": ("RGB", 2), "bc4": ("L", 1)}


def ours(codec, texels):
    """The blocks, and the processor's seconds."""
    texels.tofile("texels.raw")
    seconds = float(output_of(BUILD / "time_blocks", codec, SIDE, "texels.raw", "blocks.raw"))
    return Path("blocks.raw").read_bytes(), seconds


def theirs(codec, texels):
    data, start = texels.tobytes(), time.process_time()
    return getattr(etcpak, f"compress_{codec}")(data, SIDE, SIDE), time.process_time() - start


def psnr(codec, blocks, texels):
    mode, channels = CODECS[codec]
    decoded = np.atleast_3d(Image.frombytes(mode, (SIDE, SIDE), blocks, "bcn", int(codec[2])))
    error = np.mean((decoded[..., :channels].astype(float) - texels[..., :channels]) ** 2)
    return 10 * math.log10(255**2 / error) if error else math.inf


def compare(material, name):
    """Prints a row. Returns each codec's lead in dB, and BC7's rate over etcpak's."""
    render(release.pinned(material), "--map", name, "--size", SIDE, "--dtype", "u8", "-o", "map.png", runs=1)
    texels = np.asarray(Image.open("map.png").convert("RGBA"))
    cells, leads = [], {}
    for codec in CODECS:
        # BC4 takes red, which in a packed map is often constant: give it the roughness.
        source = texels[..., [1, 0, 2, 3]] if (codec, name) == ("bc4", "orm") else texels
        mine, other = (psnr(codec, encode(codec, source)[0], source) for encode in (ours, theirs))
        cells.append(f"{mine:.1f} / {other:.1f}")
        leads[codec] = 0 if mine == other else mine - other
    mine, other = in_turns(lambda: ours("bc7", texels)[1], lambda: theirs("bc7", texels)[1], best=min, turns=3)
    row(f"{material} {name}", *cells, f"{SIDE**2 / 1e6 / mine:.1f} / {SIDE**2 / 1e6 / other:.1f}")
    return leads, other / mine


def run():
    heads = [f"{codec.upper()}, dB" for codec in CODECS]
    table(f"Blocks of {SIDE}² maps on one thread: ours / etcpak", "map", *heads, "BC7, M texels/s")
    leads, speeds = zip(*(compare(material, name) for material in MATERIALS for name in MAPS))

    targets("Block compression")
    for codec in CODECS:
        at_least(f"{codec.upper()} above etcpak, on the worst map", min(lead[codec] for lead in leads), -1, " dB")
    at_least("BC7's rate over etcpak's, on the worst map", min(speeds), 4)
    for material in MATERIALS[:2]:
        job = [
            release.pinned(material),
            "--size",
            2048,
            "--engine",
            "unreal",
            "--compression",
            "bc",
            "--mips",
            "--threads",
            2,
        ]
        at_most(f"a 2048² {material} for Unreal with mips, two threads", render(*job, "-o", "{map}.dds"), 2, " s")
