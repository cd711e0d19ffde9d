"""Land with no border: a stack of stages, any region of which can be read at any level.

A sample must not depend on who asked for it, or in what company. Two rules see to that. A Stage
works sample by sample, so it gives the same bits in any region. Whatever cannot promise that is
a Field, which is only ever made in fixed blocks.
"""
