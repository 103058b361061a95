"""A Betti number predicted from the Euler characteristic. See docs/euler.md."""
