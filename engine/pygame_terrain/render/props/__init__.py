"""Props and foliage: where they are, and the one instanced path that draws them."""
