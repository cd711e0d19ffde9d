"""Land on the CPU: Heightmap and World, and their queries, edits and paint. NumPy only."""
