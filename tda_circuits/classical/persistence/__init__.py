"""Which holes last from one threshold to another."""
