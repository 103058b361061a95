"""The compact encoding, which holds a clique as vertex numbers and not as a qubit a vertex."""
