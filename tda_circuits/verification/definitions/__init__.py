"""What the strings and seeds of a run mean, written apart from its gates."""
