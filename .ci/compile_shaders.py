"""Put the variants that tests/render/test_shaders.py lists through real drivers' compilers.

It fails if one is rejected, or runs out of registers and spills into memory.
"""

import sys
from concurrent.futures import ThreadPoolExecutor

from test_shaders import FRAGMENTS, every_variant

import real_compilers

VARIANTS = [(name, *variant) for name in FRAGMENTS for variant in every_variant(name)]


def spills(card: str) -> list[str]:
    compiled = real_compilers.compile_all(card, [sources for _, _, sources in VARIANTS])
    most = max(shader.registers for program in compiled for shader in program)
    print(f"{card} compiled {len(compiled)} programs, with at most {most} registers")
    return [
        f"{card} spills in {name} with {defines}: {program}"
        for (name, defines, _), program in zip(VARIANTS, compiled, strict=True)
        if any(shader.spills for shader in program)
    ]


with ThreadPoolExecutor() as pool:
    faults = [fault for found in pool.map(spills, real_compilers.CARDS) for fault in found]
sys.exit("\n".join(faults) or 0)
