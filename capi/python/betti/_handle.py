"""The life of a C model, and calls on it: statuses become exceptions, and Ctrl-C cancels."""

import threading
import weakref
from collections.abc import Callable
from ctypes import byref, c_char_p, c_size_t, c_void_p

from betti._errors import BettiError, CancelledError, InputError, MisuseError, NotConvergedError
from betti._library import LogCallback, ProgressCallback, Status, decoded, library

_EXCEPTIONS: dict[int, type[Exception]] = {
    Status.REFUSED: InputError,
    Status.NOT_CONVERGED: NotConvergedError,
    Status.CANCELLED: CancelledError,
    Status.OUT_OF_MEMORY: MemoryError,
    Status.MISUSE: MisuseError,
}
_POLL_SECONDS = 0.05


class Handle:
    def __init__(self) -> None:
        self._pointer = c_void_p()
        if library.betti_create(byref(self._pointer)) != Status.OK:
            raise MemoryError("no memory for a model")
        self._destroy = weakref.finalize(self, library.betti_destroy, byref(self._pointer))
        self._destroy.atexit = False  # A daemon thread may still be solving then.
        self._in_use = threading.Lock()
        self._lifetime = threading.RLock()
        self._callbacks: list[object] = []
        self._callback_errors: list[BaseException] = []

    def close(self) -> None:
        self._claim()
        try:
            with self._lifetime:
                self._destroy()
        finally:
            self._in_use.release()

    def cancel(self) -> None:
        with self._lifetime:
            library.betti_cancel(self._pointer)

    def call(self, name: str, *arguments: object, long: bool = False) -> None:
        """Calls betti_NAME. A `long` call can be interrupted."""
        function = getattr(library, f"betti_{name}")
        self._claim()
        try:
            if not self._pointer:
                raise MisuseError("the model is closed")
            self._callback_errors.clear()
            if long and threading.current_thread() is threading.main_thread():
                status = self._interruptibly(lambda: function(self._pointer, *arguments))
            else:
                status = function(self._pointer, *arguments)
            if self._callback_errors:
                raise self._callback_errors.pop()
            if status != Status.OK:
                message = decoded(library.betti_last_error(self._pointer))
                raise _EXCEPTIONS.get(status, BettiError)(message)
        finally:
            self._in_use.release()

    def text(self, name: str, *arguments: object, long: bool = False) -> str:
        """Calls a function whose last argument receives text."""
        text = c_char_p()
        self.call(name, *arguments, byref(text), long=long)
        return decoded(text.value)

    def count(self, name: str) -> int:
        count = c_size_t()
        self.call("get_count", name.encode(), byref(count), long=True)
        return count.value

    def set_progress(self, progress: Callable[[str, float], object]) -> None:
        guarded = self._guarded(progress)
        callback = ProgressCallback(lambda _, phase, fraction: guarded(decoded(phase), fraction))
        self._callbacks.append(callback)
        self.call("set_progress", callback, None)

    def set_log(self, log: Callable[[str], object]) -> None:
        guarded = self._guarded(log)
        callback = LogCallback(lambda _, line: guarded(decoded(line)))
        self._callbacks.append(callback)
        self.call("set_log", callback, None)

    def _guarded(self, function: Callable[..., object]) -> Callable[..., int]:
        """An exception cannot cross C: it cancels the call, which then raises it."""
        errors, pointer = self._callback_errors, self._pointer

        def guarded(*arguments: object) -> int:
            try:
                if not errors:
                    function(*arguments)
            except BaseException as error:
                errors.append(error)
                library.betti_cancel(pointer)
            return 0

        return guarded

    def _claim(self) -> None:
        if not self._in_use.acquire(blocking=False):
            raise MisuseError("another call on this model is running")

    def _interruptibly(self, work: Callable[[], int]) -> int:
        """Python handles signals in its main thread alone, so the work goes to another one."""
        outcome: list[int | Exception] = []
        running = threading.Lock()
        done = threading.Event()

        def run() -> None:
            if running.acquire(blocking=False):
                try:
                    outcome.append(work())
                except Exception as error:
                    outcome.append(error)
                done.set()

        try:
            threading.Thread(target=run, name="betti").start()
            while not done.wait(_POLL_SECONDS):
                pass
        finally:
            # Work that has not begun never will; work that has must end before its arrays go.
            if not running.acquire(blocking=False):
                self._cancel_until(done)
        if isinstance(outcome[0], Exception):
            raise outcome[0]
        return outcome[0]

    def _cancel_until(self, done: threading.Event) -> None:
        while not done.is_set():
            try:
                self.cancel()
                done.wait(_POLL_SECONDS)
            except KeyboardInterrupt:
                continue
