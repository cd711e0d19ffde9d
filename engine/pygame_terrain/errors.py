"""The two exceptions of our own. Bad arguments raise ValueError or TypeError."""


class FormatError(ValueError):
    """A file cannot be read as land, as a picture or as a recipe."""


class GraphicsError(RuntimeError):
    """There is no usable OpenGL, or it was used after release or from the wrong thread."""
