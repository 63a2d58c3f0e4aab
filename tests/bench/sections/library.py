"""Today's built-in materials."""

from harness import PROGRAM, at_most, targets

from sections.materials import every_map, materials_of


def run():
    targets("Every map of a built-in material at 2048², to PNG, on two threads")
    for name in materials_of(PROGRAM):
        at_most(name, min(every_map(name, "new") for _ in range(2)), 2, " s")
