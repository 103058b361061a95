"""Meshes of surfaces and of volumes, read as complexes or as points."""
