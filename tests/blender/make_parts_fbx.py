"""Makes tests/data/meshes/parts.fbx: z up, in inches, with a parent, a mirror, two materials, two UV sets and tangents.

    blender --background --factory-startup --python tests/blender/make_parts_fbx.py -- tests/data/meshes/parts.fbx
"""

import sys

import bpy


def add_square(name, material, left, right):
    """The unit square, facing +z. In the first UV set, u runs from `left` to `right`. The second swaps u and v."""
    mesh = bpy.data.meshes.new(name + "_mesh")
    mesh.from_pydata([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)], [], [(0, 1, 2, 3)])
    mesh.uv_layers.new().data.foreach_set("uv", [left, 0, right, 0, right, 1, left, 1])
    mesh.uv_layers.new().data.foreach_set("uv", [0, left, 0, right, 1, right, 1, left])
    mesh.materials.append(bpy.data.materials.new(material))
    square = bpy.data.objects.new(name, mesh)
    bpy.context.collection.objects.link(square)
    return square


bpy.ops.wm.read_factory_settings(use_empty=True)
bpy.context.scene.unit_settings.scale_length = 0.0254
table = add_square("table", "chêne", 0, 0.5)
table.location = (1, 2, 3)
leaf = add_square("leaf", "steel", 1, 0.5)
leaf.parent = table
leaf.scale = (-2, 1, 1)
bpy.ops.export_scene.fbx(
    filepath=sys.argv[-1],
    axis_forward="Y",
    axis_up="Z",
    apply_scale_options="FBX_SCALE_ALL",
    use_tspace=True,
    bake_anim=False,
)
