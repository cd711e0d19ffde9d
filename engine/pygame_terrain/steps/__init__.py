"""Steps: small frozen values that say what to do to heights. NumPy only."""
