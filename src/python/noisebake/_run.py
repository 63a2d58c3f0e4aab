"""One run of the program."""

from __future__ import annotations

import contextlib
import fcntl
import os
import selectors
import signal
import subprocess

from ._messages import IO_FAILURE, Error, failure
from ._program import PROGRAM

_CHUNK_BYTES = 1 << 16
_PIPE_BYTES = 1 << 20
_SECONDS_TO_CLEAN_UP = 5


class Run:
    """A context in which to read the program's output. Leaving it early stops the program.

    Standard input and standard error are served during every wait, so no full pipe can block either side.
    """

    def __init__(self, arguments: list[str], given: bytes = b"") -> None:
        self._unsent = memoryview(given)
        self._said = bytearray()
        self._selector = selectors.PollSelector()
        pipe = subprocess.PIPE
        try:
            self._child = subprocess.Popen([PROGRAM, *arguments], bufsize=0, stdin=pipe, stdout=pipe, stderr=pipe)
        except OSError as error:
            raise failure(f"cannot run {PROGRAM}: {error.strerror}", IO_FAILURE) from error
        assert self._child.stdin and self._child.stdout and self._child.stderr
        self._input, self._output, self._errors = self._child.stdin, self._child.stdout, self._child.stderr

    def __enter__(self) -> Run:
        os.set_blocking(self._input.fileno(), False)
        self._selector.register(self._input, selectors.EVENT_WRITE)
        self._selector.register(self._output, selectors.EVENT_READ)
        self._selector.register(self._errors, selectors.EVENT_READ)
        # A roomy pipe lets the program render on while we copy. Python 3.9 lacks the name, and the system may refuse.
        with contextlib.suppress(AttributeError, OSError):
            fcntl.fcntl(self._output, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
        return self

    def __exit__(self, *exception: object) -> None:
        try:
            if self._child.poll() is None:
                self._stop()
        finally:
            for pipe in (self._input, self._output, self._errors):
                pipe.close()

    def fill(self, buffer: memoryview) -> bool:
        """Reads straight into the buffer. False if the output ends first."""
        while buffer.nbytes > 0:
            self._await_output()
            count = os.readv(self._output.fileno(), [buffer])
            if count == 0:
                return False
            buffer = buffer[count:]
        return True

    def finish(self) -> tuple[bytes, str]:
        """The rest of the output, and the messages of a run that went well. Raises Error for any other."""
        rest = bytearray()
        while True:
            self._await_output()
            chunk = os.read(self._output.fileno(), _CHUNK_BYTES)
            if not chunk:
                break
            rest += chunk
        self._said += self._errors.read()
        code = self._child.wait()
        said = self._said.decode(errors="replace").rstrip()
        if code < 0:
            said += f"\nnoisebake: error: ended by signal {-code} ({signal.strsignal(-code)})"
        if code != 0:
            raise Error(said.lstrip(), code)
        return bytes(rest), said

    def _await_output(self) -> None:
        while True:
            ready = [key.fileobj for key, _ in self._selector.select()]
            if self._input in ready:
                self._send()
            if self._errors in ready:
                self._listen()
            if self._output in ready:
                return

    def _send(self) -> None:
        try:
            self._unsent = self._unsent[os.write(self._input.fileno(), self._unsent) :]
        except BrokenPipeError:  # the program has given up, and says why
            self._unsent = memoryview(b"")
        if not self._unsent:
            self._selector.unregister(self._input)
            self._input.close()

    def _listen(self) -> None:
        chunk = os.read(self._errors.fileno(), _CHUNK_BYTES)
        self._said += chunk
        if not chunk:
            self._selector.unregister(self._errors)

    def _stop(self) -> None:
        # On either signal the program removes its draft files. It ignores one that our process ignores.
        self._child.send_signal(signal.SIGINT)
        self._child.send_signal(signal.SIGTERM)
        try:
            self._child.wait(_SECONDS_TO_CLEAN_UP)
        except subprocess.TimeoutExpired:
            self._child.kill()
            self._child.wait()
