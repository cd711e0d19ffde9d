"""Readers and writers, one file for each family of formats. NumPy and Pillow."""
