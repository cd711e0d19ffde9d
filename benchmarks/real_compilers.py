"""What the shader compilers of real AMD and NVIDIA drivers make of our programs, with no card.

`.ci/drivers` unpacks the drivers into build/drivers. Set PYGAME_TERRAIN_DRIVERS to use another
folder. A driver is chosen as a process starts, so each one runs this file in a process of its own.
"""

import ctypes
import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import moderngl

HOME = Path(os.environ.get("PYGAME_TERRAIN_DRIVERS", Path(__file__).parents[1] / "build/drivers"))
CARDS = {
    "AMD Renoir": (
        "libamdgpu_noop_drm_shim.so",
        {"AMDGPU_GPU_ID": "renoir", "AMD_DEBUG": "vs,ps,aco"},
    ),
    "NVIDIA Pascal": ("libnouveau_noop_drm_shim.so", {"NOUVEAU_CHIPSET": "136"}),
}
DEBUG_OUTPUT, DEBUG_OUTPUT_SYNCHRONOUS, DONT_CARE = 0x92E0, 0x8242, 0x1100

Sources = tuple[str, str]  # of a vertex shader and a fragment shader


class Compiled(NamedTuple):
    """One shader. Each instruction counts once, even in a loop or in a branch that is not taken."""

    registers: int
    instructions: int
    fetches: int  # instructions that read a texture. Only AMD's driver tells.
    spills: int  # of registers into memory, which is very slow


def are_unpacked() -> bool:
    return (HOME / "complete").exists()


def compile_all(card: str, programs: list[Sources]) -> list[tuple[Compiled, Compiled]]:
    """Each program's vertex shader and fragment shader. It raises if one is rejected."""
    shim, settings = CARDS[card]
    (preloaded,) = HOME.glob(f"usr/lib/*/{shim}")
    settings = settings | {
        "LD_LIBRARY_PATH": str(preloaded.parent),
        "GBM_BACKENDS_PATH": str(preloaded.parent / "gbm"),
        "LD_PRELOAD": str(preloaded),
        "GALLIUM_THREAD": "0",
        "MESA_SHADER_CACHE_DISABLE": "true",
    }
    command = [sys.executable, __file__]
    answer = subprocess.check_output(command, input=json.dumps(programs), text=True, env=settings)
    return [(Compiled(*vertex), Compiled(*fragment)) for vertex, fragment in json.loads(answer)]


def _listen(messages: list[str]) -> object:
    """Collect the driver's debug messages, for as long as the result is kept."""
    number, pointer, gl = ctypes.c_uint, ctypes.c_void_p, ctypes.CDLL("libGL.so.1")
    kind = ctypes.CFUNCTYPE(None, *[number] * 5, ctypes.c_char_p, pointer)
    callback = kind(lambda *arguments: messages.append(arguments[5].decode()))
    gl.glEnable(DEBUG_OUTPUT)
    gl.glEnable(DEBUG_OUTPUT_SYNCHRONOUS)
    gl.glDebugMessageControl(DONT_CARE, DONT_CARE, DONT_CARE, 0, None, True)
    gl.glDebugMessageCallback(callback, None)
    return callback


def _compiled(message: str, listing: str) -> tuple[bool, Compiled] | None:
    """Whether a driver's message is about a fragment shader, and what it says of that shader."""
    facts = {name.strip(): int(n) for name, n in re.findall(r"([A-Za-z ]+): (\d+)", message)}
    if "gpr" in facts:
        return facts["type"] != 0, Compiled(facts["gpr"], facts["inst"], 0, facts["local"])
    if "VGPRS" not in facts:
        return None
    is_fragment = "(PS," in message
    code = listing.partition("SW (FS)" if is_fragment else "SW (VS)")[2].partition("SW (")[0]
    instructions = len(re.findall(r"\b(?:[vs]|image|buffer|ds)_\w+ ", code))
    fetches = len(re.findall(r"image_(?:sample|load|gather)", code))
    spills = facts["Spilled VGPRs"] + facts["Scratch"]
    return is_fragment, Compiled(facts["VGPRS"], instructions, fetches, spills)


def _main() -> None:
    programs, results, messages = json.load(sys.stdin), [], []
    with tempfile.TemporaryFile("a+") as listings:
        sys.stderr = os.fdopen(os.dup(2), "w")
        os.dup2(listings.fileno(), 2)  # where AMD's driver prints its machine code
        libraries = {"libgl": "libGL.so.1", "libegl": "libEGL.so.1"}
        context = moderngl.create_context(330, standalone=True, backend="egl", **libraries)
        _callback = _listen(messages)
        for sources in programs:
            messages.clear()
            listings.truncate(0)
            context.program(*sources).release()
            listings.seek(0)
            listing = listings.read()
            found = dict(filter(None, (_compiled(each, listing) for each in messages)))
            if len(found) < 2:
                sys.exit(f"{context.info['GL_RENDERER']} did not compile both shaders: {messages}")
            results.append((found[False], found[True]))
    json.dump(results, sys.stdout)


if __name__ == "__main__":
    _main()
