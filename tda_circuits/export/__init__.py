"""Circuits as OpenQASM, Cirq and QREF."""
