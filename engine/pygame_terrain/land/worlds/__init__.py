"""What a World is made of, its file, and baking it. `endless/` makes the samples."""
