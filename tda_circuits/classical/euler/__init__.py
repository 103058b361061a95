"""A Betti number predicted from the Euler characteristic. See docs/explanation/euler.md."""
