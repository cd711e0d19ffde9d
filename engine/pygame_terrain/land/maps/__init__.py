"""Pictures of the land from above, made without OpenGL."""
