"""Rivers and lakes on the GPU. The modules here are imported only once some land has them.

These numbers are shared with shaders/water/, which reads the textures.
"""

NEARNESS_STEP = 0.25  # what the nearness of water loses with each sample away from it
FARTHEST = 10  # samples from water, beyond which it loses no more. Filters keep clear of as many.
FASTEST = 6.0  # current, in units a second, over the root of a cell's width
STEEPEST = 2.0  # slope of a surface
