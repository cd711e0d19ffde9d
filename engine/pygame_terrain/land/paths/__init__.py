"""Routes over the ground: what may be walked on, the search, and straightening its result."""
