"""What touches pygame: the window, the fly camera, the overlay and Surfaces."""
