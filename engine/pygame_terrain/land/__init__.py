"""Land on the CPU: heightmaps, queries, rays and recipes. NumPy only."""
