"""What the tuned, spectral and compact recipes put in the place of the paper's stages."""
