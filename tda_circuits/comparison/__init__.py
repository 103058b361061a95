"""One task, timed by each classical method and by the circuit. See docs/how-to/time.md."""
