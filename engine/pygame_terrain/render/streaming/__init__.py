"""A World on the screen: windows of it are made in the background, and lit and drawn as layers."""
