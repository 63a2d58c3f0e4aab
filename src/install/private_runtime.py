"""Keeps the bundled C++ library apart from the host's, which an OpenCL driver loads into the same process.

A file name of its own is not enough. The loader matches symbols by name and version, whichever file holds them, so the
driver would get a mixture of the two libraries. auditwheel, too, takes a GLIBCXX version for a demand on the host.
The same goes for zlib.
"""

import struct
from pathlib import Path

# Each new name has the ELF hash of the old one, so the hashes that are stored beside the versions stay right.
PRIVATE_VERSIONS = {
    b"\0GLIBCXX_": b"\0GLHRCXX_",
    b"\0CXXABI_": b"\0DHXABI_",
    b"\0ZLIB_": b"\0ZKYB_",
    b"\0GCC_7.": b"\0FSC_7.",  # libgcc's older versions hold the unwinder, of which a process must have only one
}

SECTION_HEADER = struct.Struct("<4xI16xQQI20x")  # type, offset, size, linked section
SHT_DYNSYM = 11
SYMBOL_BYTES = 24
SYMBOL_INFO_OFFSET = 4
STB_WEAK = 2
STB_GNU_UNIQUE = 10


def make_runtime_private(binary: Path) -> None:
    """For a 64-bit little-endian ELF file. The library and all its users must be changed alike."""
    content = bytearray(binary.read_bytes())
    table, count = struct.unpack_from("<40xQ12xH", content)
    sections = list(SECTION_HEADER.iter_unpack(content[table : table + count * SECTION_HEADER.size]))
    ((_, symbols, symbols_size, names_section),) = (section for section in sections if section[0] == SHT_DYNSYM)

    _, names, names_size, _ = sections[names_section]
    for usual, private in PRIVATE_VERSIONS.items():
        content[names : names + names_size] = content[names : names + names_size].replace(usual, private)

    # The loader shares a "unique" symbol whatever its version. The two libraries would mix up their locales' facets.
    for info in range(symbols + SYMBOL_INFO_OFFSET, symbols + symbols_size, SYMBOL_BYTES):
        if content[info] >> 4 == STB_GNU_UNIQUE:
            content[info] = STB_WEAK << 4 | content[info] & 0xF
    binary.write_bytes(content)
