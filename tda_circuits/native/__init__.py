"""Stages rewritten for today's devices: rotations as gates, on few qubits, with few CNOTs."""
