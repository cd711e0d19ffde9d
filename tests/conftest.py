import os
import shutil
import subprocess
import sys
from functools import partial

import pytest
from hypothesis import HealthCheck, settings

os.environ["PYGAME_HIDE_SUPPORT_PROMPT"] = "1"
# The tests' pictures are tiny, so Mesa would take longer to optimise a shader than to run it.
os.environ.setdefault("GALLIVM_PERF", "nopt")
if sys.platform == "linux":  # windows that need no display
    os.environ |= {"SDL_VIDEODRIVER": "offscreen", "PYOPENGL_PLATFORM": "egl"}

import pygame

import pygame_terrain as pt
from support import rough

collect_ignore = [] if sys.platform == "win32" else ["host/test_win32.py"]
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck
)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """CI has every tool, so there a skip is a failure."""
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"skipped in CI: {report.longrepr[2]}"
    return report


@pytest.fixture(scope="session")
def shared_terrain():
    try:
        terrain = pt.Terrain(rough(8, 8), offscreen=True, quality="low")
    except pt.GraphicsError as error:
        pytest.skip(str(error))
    with terrain:
        yield terrain


@pytest.fixture
def on_gpu(shared_terrain):
    """Puts land into one long-lived Terrain, whose shaders are compiled already."""

    return partial(_put, shared_terrain)


@pytest.fixture
def on_hardware(as_on_hardware):
    return partial(_put, as_on_hardware)


@pytest.fixture(params=["on_gpu", "on_hardware"])
def on_either(request):
    return request.getfixturevalue(request.param)


def _put(terrain, land, quality="low", **look):
    setattr(terrain, "world" if isinstance(land, pt.World) else "heightmap", land)
    terrain.quality, terrain.look, terrain.on_change = quality, pt.Look(time=0, **look), None
    return terrain


@pytest.fixture(scope="session")
def as_on_hardware(shared_terrain):
    """A Terrain that takes the routes meant for a real GPU, whatever draws it."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("pygame_terrain.gpu.device.ANISOTROPY", 1)  # llvmpipe's takes minutes
        with pytest.MonkeyPatch.context() as briefly:
            briefly.setattr("pygame_terrain.gpu.device.is_software", lambda renderer: False)
            terrain = pt.Terrain(rough(8, 8), offscreen=True, quality="low")
        with terrain:
            yield terrain


@pytest.fixture(params=["cpu", "gpu"])
def apply(request):
    """`apply(land, *steps, **options)`, on each processor in turn."""
    if request.param == "cpu":
        return pt.Heightmap.apply
    put = request.getfixturevalue("on_gpu")

    def run(land, *steps, **options):
        terrain = put(land)
        terrain.apply(*steps, **options)
        return terrain.heightmap

    return run


@pytest.fixture
def window():
    try:
        yield pt.open_window((160, 120), samples=0, vsync=False)
    except pt.GraphicsError as error:
        pytest.skip(str(error))
    finally:
        pygame.display.quit()


@pytest.fixture
def x_display(shared_terrain):
    """The environment for a program that should open a real window, on a new virtual screen."""
    if not (shutil.which("Xvfb") and shutil.which("xdotool")):
        pytest.skip("Xvfb and xdotool are not installed")
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "800x600x24", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            display = f":{int(server.stdout.readline())}"
            corner = {"SDL_VIDEO_WINDOW_POS": "0,0", "PYOPENGL_PLATFORM": "glx"}
            yield os.environ | corner | {"DISPLAY": display, "SDL_VIDEODRIVER": "x11"}
        finally:
            server.terminate()
