"""Procedural textures, as NumPy arrays or as files."""
