"""Simplicial complexes, each read as a graph whose clique complex has the same holes."""
