"""Bounds on a Betti number from a few Lanczos steps. See docs/explanation/lanczos.md."""
