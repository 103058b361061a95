"""The stages of estimation by moments, whose native circuits need no ancilla."""
