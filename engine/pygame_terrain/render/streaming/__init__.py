"""A World on the screen: windows of it are made in the background, and drawn as a clipmap."""
