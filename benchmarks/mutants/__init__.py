"""Changes one gate at a time, and reports what the checks miss.

docs/explanation/verification.md gives the method and the results.
"""
