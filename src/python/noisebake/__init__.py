"""Procedural textures, as NumPy arrays or as files.

import noisebake
noisebake.render("marble", size=512, seed=7, set={"veins": 3})
"""

from ._messages import Error, RenderWarning

__all__ = ["Error", "RenderWarning", "__version__", "render"]

__version__: str

# The `noisebake` command passes through this file each time it starts, so the rest loads on first use, even `typing`.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from ._render import render
else:

    def __getattr__(name):
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from ._render import program_version, render

        globals()[name] = render if name == "render" else program_version()
        return globals()[name]

    def __dir__():
        return sorted({*globals(), *__all__})
