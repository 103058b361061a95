"""The stages joined: amplification, shots and whole runs."""
