"""Land that is read from files, for the step `Tiles`. Nothing here is imported until it is used.

A sheet is one file. Sheets whose samples line up form a lattice, which reads as one large grid. A
mosaic puts its lattices on one plane, in world units.
"""
