"""Times each classical method, and models the circuit, on one task. See docs/how-to/time.md."""
