"""Where the holes are: a basis of short cycles, and the harmonic weight of each simplex."""
