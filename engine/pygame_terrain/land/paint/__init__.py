"""Materials painted over the palette, kept in sparse pages. Start at `paint.py`."""
