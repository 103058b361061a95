"""Bounds on a Betti number from a few Lanczos steps. See docs/explanation/sampling.md."""
