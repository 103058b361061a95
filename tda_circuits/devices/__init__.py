"""The shots of a compiled circuit, fitted to a device and run on a sampler."""
