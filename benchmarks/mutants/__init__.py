"""Changes one gate at a time, and reports what the checks miss. See docs/verification.md."""
