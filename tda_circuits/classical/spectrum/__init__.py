"""The Laplacian's nonzero eigenvalues."""
