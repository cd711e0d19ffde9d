"""Filters as data, and the CPU's executor for them. `gpu/pingpong.py` is the GPU's."""
