"""Exact Betti numbers, and the reduction that keeps them."""
