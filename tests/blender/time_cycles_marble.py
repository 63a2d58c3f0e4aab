"""Times Cycles as it bakes a marble like ours onto the benchmark's torus of 10,000 triangles, at 1024².

    blender --background --factory-startup --threads 2 --python tests/blender/time_cycles_marble.py

The nodes follow presets/marble.json: the same five noises, with as many octaves, and the same arithmetic.
It takes one sample to a texel, and writes the colour, the normal and the roughness as PNG in the current folder.
"""

import sys
import time
from pathlib import Path

import bpy

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "cli"))
from meshes import torus, write_obj  # noqa: E402


class Graph:
    def __init__(self, material):
        self.tree = material.node_tree

    def node(self, kind, inputs, **settings):
        node = self.tree.nodes.new("ShaderNode" + kind)
        for name, value in settings.items():
            setattr(node, name, value)
        for name, value in inputs.items():
            if isinstance(value, bpy.types.NodeSocket):
                self.tree.links.new(value, node.inputs[name])
            else:
                node.inputs[name].default_value = value
        return node

    def math(self, operation, *arguments, clamp=False):
        return self.node("Math", dict(enumerate(arguments)), operation=operation, use_clamp=clamp).outputs[0]

    def sum(self, constant, *terms, clamp=False):
        """Each term is a pair of factors."""
        total = constant
        for number, term in enumerate(terms, 1):
            total = self.math("MULTIPLY_ADD", *term, total, clamp=clamp and number == len(terms))
        return total

    def fbm(self, point, scale, octaves, gain):
        inputs = {"Vector": point, "Scale": scale, "Detail": octaves - 1, "Roughness": gain}
        return self.sum(-1, (2, self.node("TexNoise", inputs).outputs["Fac"]))

    def smoothstep(self, low, high, value, top):
        inputs = {0: value, 1: low, 2: high, 4: top}
        return self.node("MapRange", inputs, interpolation_type="SMOOTHSTEP").outputs[0]

    def line(self, distance, width):
        ratio = self.math("DIVIDE", distance, width)
        return self.math("DIVIDE", 1, self.sum(1, (ratio, ratio)))

    def near(self, value):
        return self.math("PINGPONG", self.math("ADD", value, 0.5), 0.5)


def build_marble(g):
    p = g.node("VectorMath", {0: g.node("NewGeometry", {}).outputs["Position"], "Scale": 1 / 2.8}, operation="SCALE")
    x, y, z = g.node("SeparateXYZ", {0: p.outputs[0]}).outputs
    noises = [(2, 8, 0.5), (3, 7, 0.52), (6, 6, 0.55), (3, 2, 0.5), (12, 6, 0.7)]
    bend, fork, fray, drift, mottle = (g.fbm(p.outputs[0], *noise) for noise in noises)
    main = g.sum(0, (2, x), (2, y), (2.6, z), (0.72, bend))
    d1 = g.near(main)
    d2 = g.near(g.sum(0.5, (2, main), (0.72, fork)))
    d3 = g.near(g.sum(0, (4, x), (-2, y), (2, z), (0.8, fork), (0.28, fray)))
    d4 = g.near(g.sum(0, (3, main), (0.7, fray), (-1.2, fork)))
    swell = g.math("EXPONENT", g.sum(0, (1.9, drift), (1.3, mottle)))
    veining = g.sum(
        0,
        (g.line(d1, g.sum(0, (0.011, swell))), g.smoothstep(-0.55, 0.15, g.sum(drift, (0.5, fray)), 0.8)),
        (g.line(d2, 0.012), g.smoothstep(-0.25, 0.35, g.sum(bend, (-1, drift), (0.6, mottle)), 0.55)),
        (g.line(d3, 0.009), g.smoothstep(-0.1, 0.4, g.sum(drift, (-1, fork), (0.5, mottle)), 0.34)),
        (g.line(d4, 0.02), g.smoothstep(0.42, 0.1, g.sum(d1, (0.4, mottle)), 0.22)),
        clamp=True,
    )
    halo = g.sum(g.line(d1, g.sum(0, (0.075, swell))), (0.4, g.line(d2, 0.12)))
    cloud = g.sum(0.16, (0.3, fork), (0.14, mottle), (halo, g.sum(0.5, (0.75, mottle))), clamp=True)
    ink = g.sum(veining, (g.sum(0.375, (-0.375, veining)), cloud))
    tone = g.node("MixRGB", {0: ink, 1: (0.95, 0.95, 0.93, 1), 2: (0.3, 0.32, 0.35, 1)}).outputs[0]
    surface = g.node("BsdfPrincipled", {
        "Base Color": g.node("Gamma", {0: tone, 1: 2}).outputs[0],
        "Roughness": g.sum(0.12, (0.22, veining), (0.05, cloud)),
        "Normal": g.node("Bump", {"Height": g.sum(0.7, (-0.5, veining)), "Distance": 0.0007}).outputs[0],
    })
    g.tree.links.new(surface.outputs[0], g.tree.nodes["Material Output"].inputs["Surface"])


def main():
    bpy.ops.wm.read_factory_settings(use_empty=True)
    bpy.context.scene.render.engine = "CYCLES"
    bpy.context.scene.cycles.samples = 1
    bpy.context.scene.cycles.use_denoising = False
    bpy.ops.wm.obj_import(filepath=str(write_obj("torus.obj", torus(100, 50)).resolve()))
    material = bpy.data.materials.new("marble")
    material.use_nodes = True
    bpy.context.object.data.materials.append(material)
    graph = Graph(material)
    build_marble(graph)
    target = graph.tree.nodes.active = graph.node("TexImage", {})

    baking = 0
    for kind, options in [("DIFFUSE", {"pass_filter": {"COLOR"}}), ("NORMAL", {}), ("ROUGHNESS", {})]:
        target.image = bpy.data.images.new(kind, 1024, 1024, is_data=kind != "DIFFUSE")
        start = time.perf_counter()
        bpy.ops.object.bake(type=kind, **options)
        seconds = time.perf_counter() - start
        baking += seconds
        target.image.filepath_raw = str(Path(f"cycles_{kind.lower()}.png").resolve())
        target.image.save()
        print(f"seconds for {kind}: {seconds:.2f}")
    print(f"seconds for the three bakes: {baking:.2f}")


main()
