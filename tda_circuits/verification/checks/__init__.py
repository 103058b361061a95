"""Checks of a circuit's stages, on which `simulate` rests its shortcuts. `verify` runs them too."""
