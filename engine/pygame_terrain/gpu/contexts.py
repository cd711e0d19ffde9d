"""The two OpenGL contexts that a Device can live in: that of a game's window, or one of our own."""

import sys
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from concurrent.futures import Future
from queue import SimpleQueue
from typing import Any, NoReturn, TypeVar

import moderngl

from ..errors import GraphicsError
from . import forks, gl, messages
from .device import Device, private_context, require_version
from .guard import Guard

T = TypeVar("T")


class GLContext(ABC):
    device: Device

    def __init__(self) -> None:
        forks.claim_opengl()
        self._owner = threading.current_thread()
        self.closed = False

    def __reduce__(self) -> NoReturn:
        raise TypeError(
            "a Terrain or an Overlay lives on the GPU, so it cannot be pickled or deep-copied: "
            "use Terrain.save and Terrain.load, or take terrain.heightmap or terrain.world"
        )

    def check(self) -> None:
        """Raise unless `call` may be used now, from this thread."""
        if self.closed:
            raise GraphicsError("this was released, and cannot be used again: make a new one")
        forks.claim_opengl()
        if threading.current_thread() is not self._owner:
            raise GraphicsError(
                f"this belongs to thread {self._owner.name!r}, which made it, and cannot be used "
                f"from {threading.current_thread().name!r}: OpenGL works on one thread"
            )

    def reachable(self) -> bool:
        """Whether `call` may be used now, from this thread. It may from within a call."""
        try:
            self.check()
        except GraphicsError:
            return False
        return True

    @abstractmethod
    def call(self, work: Callable[[], T]) -> T:
        """Run GL work, with the context current and its state neutral."""

    def close(self) -> None:
        """Free everything. Safe to repeat."""
        if not (self.closed or forks.opengl_is_inherited()):
            GLContext.check(self)
        self.abandon()

    def abandon(self) -> None:
        """Free what can be freed from this thread. The garbage collector may call this."""
        was_open, self.closed = not self.closed, True
        if was_open and not forks.opengl_is_inherited():  # a forked child frees nothing
            self._free()

    @abstractmethod
    def _free(self) -> None:
        """Free the Device, and whatever else the context has made."""


class WindowContext(GLContext):
    """Borrows the current context. `seems_private` tells whether nothing else is drawing in it."""

    def __init__(self, seems_private: Callable[[], bool] = lambda: False) -> None:
        super().__init__()
        f = gl.Functions()
        require_version(f)
        self._guard = Guard(f, seems_private)
        with Guard(f).neutral():
            f.BindFramebuffer(gl.FRAMEBUFFER, 0)  # moderngl goes back to what it first saw bound
            self.device = Device(private_context(context=f), f)
        f.errors()
        self._marker = self.device.own(gl.Marker(f))

    def check(self) -> None:
        super().check()
        if not self._marker.is_current():
            raise GraphicsError(
                "the OpenGL window that this was made in has gone, or another context is current: "
                "make a new one after opening a window"
            )

    def call(self, work: Callable[[], T]) -> T:
        self.check()
        with self._guard.neutral():
            return work()

    def _free(self) -> None:
        # With the window gone the objects went too, and their names may be someone else's now.
        if self._marker.is_current():
            self.device.release()


class OffscreenContext(GLContext):
    """A context of our own, on a thread of its own.

    SDL shows even a 2D window through a GL context on some systems, and making another one
    current on its thread would freeze the picture.
    """

    def __init__(self) -> None:
        super().__init__()
        self._jobs: SimpleQueue[tuple[Callable[[], Any], Future[Any]] | None] = SimpleQueue()
        self._thread = threading.Thread(target=self._serve, name="pygame-terrain GL", daemon=True)
        self._thread.start()
        try:
            self.device = self._submit(lambda: Device(_standalone(), gl.Functions())).result()
        except BaseException:
            self._jobs.put(None)
            raise
        self._guard = self._submit(lambda: Guard(self.device.gl, lambda: True)).result()

    def reachable(self) -> bool:
        return threading.current_thread() is self._thread or super().reachable()

    def call(self, work: Callable[[], T]) -> T:
        def guarded() -> T:
            with self._guard.neutral():
                return work()

        if threading.current_thread() is self._thread:
            return guarded()
        self.check()
        future = self._submit(guarded)
        try:
            return future.result()
        finally:
            future.exception()  # after Ctrl-C, too, the work must be over before ours goes on

    def _free(self) -> None:
        self._submit(self.device.release)
        self._submit(self.device.mgl.release)
        self._jobs.put(None)
        if threading.current_thread() is not self._thread:
            self._thread.join(5)

    def _submit(self, work: Callable[[], T]) -> Future[T]:
        future = Future[T]()
        self._jobs.put((work, future))
        return future

    def _serve(self) -> None:
        while job := messages.wait_for(self._jobs):
            work, future = job
            try:
                future.set_result(work())
            except BaseException as error:
                future.set_exception(error)
            del job, work, future  # or the last job would keep its Terrain alive
        gl.leave_thread()


def _standalone() -> moderngl.Context:
    attempts: list[dict[str, str]] = [{}]
    if sys.platform not in ("win32", "darwin"):
        # EGL needs no display. The bare names of the libraries come only with -dev packages.
        libraries = {"libgl": "libGL.so.1", "libegl": "libEGL.so.1", "libx11": "libX11.so.6"}
        attempts = [{"backend": "egl", **libraries}, libraries]
    reasons = []
    for settings in attempts:
        try:
            return private_context(standalone=True, **settings)
        except Exception as error:  # glcontext raises nothing narrower
            reasons.append(" ".join(str(error).split()))
    raise GraphicsError(
        f"OpenGL 3.3 is not available ({'; '.join(reasons)}): update the graphics driver, or on "
        "Linux install Mesa (apt install libegl1 libgl1 libgl1-mesa-dri)"
    )
