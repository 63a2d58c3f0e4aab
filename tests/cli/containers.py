"""KTX2 and DDS, read field by field from their specifications. Each gives its fields and images[level][face]."""

import math
import struct
from pathlib import Path

import numpy as np

VULKAN = {
    code: (dtype, count + 1)
    for dtype, codes in (
        ("u1", (9, 16, 23, 37)),
        ("u1", (15, 22, 29, 43)),
        ("u2", (70, 77, 84, 91)),
        ("f2", (76, 83, 90, 97)),
        ("f4", (100, 103, 106, 109)),
    )
    for count, code in enumerate(codes)
}
DXGI = {
    61: ("u1", 1),
    49: ("u1", 2),
    28: ("u1", 4),
    29: ("u1", 4),
    56: ("u2", 1),
    35: ("u2", 2),
    11: ("u2", 4),
    54: ("f2", 1),
    34: ("f2", 2),
    10: ("f2", 4),
    41: ("f4", 1),
    16: ("f4", 2),
    6: ("f4", 3),
    2: ("f4", 4),
}


def level_shape(width, height, depth, level, channels):
    return (*(max(side >> level, 1) for side in (depth, height, width)), channels)


def read_ktx2(path):
    data = Path(path).read_bytes()
    assert data[:12] == bytes([0xAB, 0x4B, 0x54, 0x58, 0x20, 0x32, 0x30, 0xBB, 0x0D, 0x0A, 0x1A, 0x0A])
    (
        code,
        type_size,
        width,
        height,
        depth,
        layers,
        faces,
        levels,
        scheme,
        dfd,
        dfd_length,
        kvd,
        kvd_length,
        *sgd,
    ) = struct.unpack_from("<13I2Q", data, 12)
    dtype, channels = VULKAN[code]
    assert (type_size, layers, scheme, sgd, dfd, kvd) == (
        int(dtype[1]),
        0,
        0,
        [0, 0],
        80 + 24 * levels,
        dfd + dfd_length,
    )
    total, vendor, version, block, model, _, transfer, flags, texel, plane = struct.unpack_from("<2I2H4BIB", data, dfd)
    assert (total, vendor, version, block, model, flags, texel, plane) == (
        dfd_length,
        0,
        2,
        24 + 16 * channels,
        1,
        0,
        0,
        type_size * channels,
    )
    for channel in range(channels):
        offset, length, kind = struct.unpack_from("<HBB", data, dfd + 28 + 16 * channel)
        assert (offset, length + 1, kind & 15, kind >> 6) == (
            8 * type_size * channel,
            8 * type_size,
            (0, 1, 2, 15)[channel],
            3 * (dtype[0] == "f"),
        )
    keys, at = {}, kvd
    while at < kvd + kvd_length:
        (length,) = struct.unpack_from("<I", data, at)
        key, value = data[at + 4 : at + 4 + length].decode().split("\0")[:2]
        keys[key] = value
        at += 4 + -(-length // 4) * 4
    assert list(keys) == sorted(keys) and at == kvd + kvd_length
    images = []
    for level in reversed(range(levels)):
        start, length, plain = struct.unpack_from("<3Q", data, 80 + 24 * level)
        assert start == at + -at % math.lcm(plane, 4) and length == plain
        at = start + length
        images.insert(
            0, np.frombuffer(data[start:at], dtype).reshape(faces, *level_shape(width, height, depth, level, channels))
        )
    assert at == len(data)
    return {"code": code, "is_3d": depth > 0, "transfer": transfer, "is_srgb": transfer == 2, "keys": keys}, images


def read_dds(path):
    data = Path(path).read_bytes()
    magic, size, flags, height, width, pitch, depth, levels = struct.unpack_from("<4s7I", data)
    assert (magic, size, flags & 0x100F) == (b"DDS ", 124, 0x100F) and struct.unpack_from("<2I4s", data, 76) == (
        32,
        4,
        b"DX10",
    )
    caps, more_caps, _, _, _, code, dimension, misc, array, _ = struct.unpack_from("<10I", data, 108)
    dtype, channels = DXGI[code]
    assert (pitch, array, bool(flags & 0x20000), bool(caps & 0x400000)) == (
        width * channels * int(dtype[1]),
        1,
        levels > 1,
        levels > 1,
    )
    assert (dimension == 4) == bool(flags & 0x800000) == bool(more_caps & 0x200000) and (misc == 4) == (
        more_caps == 0xFE00
    )
    images, at = [[] for _ in range(levels)], 148
    for _ in range(6 if misc == 4 else 1):
        for level in range(levels):
            shape = level_shape(width, height, depth, level, channels)
            images[level].append(np.frombuffer(data, dtype, math.prod(shape), at).reshape(shape))
            at += images[level][-1].nbytes
    assert at == len(data)
    return {"code": code, "is_3d": dimension == 4, "is_srgb": code == 29}, list(map(np.array, images))


def read_container(path):
    return (read_ktx2 if path.endswith("ktx2") else read_dds)(path)
