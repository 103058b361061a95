"""The checks of each kind of stage. `verify` runs them, and `simulate` bases shortcuts on them.

A check raises `MismatchError` if the gates are wrong. Otherwise it returns `Evidence`, which says
whether it covered every input, or else nothing if it always does.
"""
