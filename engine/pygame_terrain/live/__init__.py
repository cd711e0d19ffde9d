"""The parts of a Terrain that keep its land, its textures and its renderer in step."""
