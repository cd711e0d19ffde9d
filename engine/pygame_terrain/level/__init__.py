"""Level, and all that changes one: edits, undo and its file. None of it needs OpenGL."""
