"""The checks of a circuit's stages that only `verify` needs."""
