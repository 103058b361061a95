"""Changes one gate at a time, and reports what the checks miss.

A mutant is a circuit with one such change, and its victim is the stage that was changed.
docs/explanation/verification.md gives the method and the results.
"""
