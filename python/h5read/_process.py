"""One run of the command, which ends when its socket is shut or Python is gone."""

import contextlib
import fcntl
import json
import mmap
import os
import socket
import subprocess
import sys
import threading
import weakref
from collections import deque
from typing import Any

from ._command import command
from ._errors import Error

# Outside Python's process group, it does not get a Ctrl-C that Python means to survive. A whole
# session is second best, as Linux then schedules it apart from Python, whatever `nice` says.
_APART: dict[str, Any] = (
    {"process_group": 0} if sys.version_info >= (3, 11) else {"start_new_session": True})

# A fork in another thread must not take along the descriptors of a process that is being started.
_starting = threading.RLock()
_running: "weakref.WeakSet[Process]" = weakref.WeakSet()


class Process:
    """Sends and receives lines of JSON. `shared` is memory that both sides have mapped."""

    def __init__(self, shared_bytes: int) -> None:
        self._lines: deque[bytes] = deque()
        self._partial = bytearray()
        self._inherited = False
        try:
            with _starting:
                self._start(shared_bytes)
        except OSError as error:
            raise Error(f"starting the h5read command: {error}") from error

    def _start(self, shared_bytes: int) -> None:
        with contextlib.ExitStack() as theirs:
            self.shared_descriptor = _anonymous_file()
            theirs.callback(os.close, self.shared_descriptor)
            os.ftruncate(self.shared_descriptor, shared_bytes)
            self.shared = memoryview(mmap.mmap(self.shared_descriptor, shared_bytes))
            self._socket, far_end = socket.socketpair()
            theirs.enter_context(far_end)
            for end in (self._socket, far_end):
                end.setblocking(True)  # whatever socket.setdefaulttimeout says
            self._child = subprocess.Popen(
                [command(), "--for-python"], stdin=far_end.fileno(), stdout=subprocess.DEVNULL,
                stderr=None if os.environ.get("H5READ_DEBUG") == "1" else subprocess.PIPE,
                pass_fds=[self.shared_descriptor], **_APART,
            )
        self.end = weakref.finalize(self, _end, self._socket, self._child)
        _running.add(self)

    def send(self, message: object, content: bytes = b"") -> None:
        # If the command has ended, `receive` will say why.
        with contextlib.suppress(ConnectionError):
            self._socket.sendall(json.dumps(message).encode() + b"\n", socket.MSG_NOSIGNAL)
            if content:
                self._socket.sendall(content, socket.MSG_NOSIGNAL)

    def check_owner(self) -> None:
        if self._inherited:
            raise Error("this reading was begun before a fork; begin it again in the child")

    def receive(self) -> Any:
        while not self._lines:
            try:
                received = self._socket.recv(1 << 16)
            except ConnectionError:
                received = b""
            if not received:
                return self._last_words()
            self._partial += received
            if b"\n" in received:
                *lines, self._partial = self._partial.split(b"\n")
                self._lines.extend(map(bytes, lines))
        return json.loads(self._lines.popleft())

    def _last_words(self) -> Any:
        """Return what the command's supervisor says of its death."""
        said = self._child.stderr.read() if self._child.stderr else b""
        if said.startswith(b'{"error"'):
            return json.loads(said.splitlines()[0])
        status = self._child.wait()
        how = f"by signal {-status}" if status < 0 else f"with status {status}"
        raise Error(f"the h5read command ended {how} {said.decode(errors='replace')}".strip())

    def _disown(self) -> None:
        if self.end.detach():
            self._inherited = True
            self._child.returncode = 0  # it is not ours to wait for
            self._socket.close()


def _anonymous_file() -> int:
    """Return a descriptor that is none of the standard three, even if those are closed."""
    if hasattr(os, "memfd_create"):
        file = open(os.memfd_create("h5read"), "rb", buffering=0)
    else:  # a Python that was built for an old libc
        import tempfile
        file = tempfile.TemporaryFile(buffering=0)
    with file:
        return fcntl.fcntl(file, fcntl.F_DUPFD_CLOEXEC, 3)


def _end(line: socket.socket, child: "subprocess.Popen[bytes]") -> None:
    with line, child:  # which waits
        with contextlib.suppress(OSError):
            line.shutdown(socket.SHUT_RDWR)


def _after_fork_in_child() -> None:
    _starting.release()
    for process in _running:
        process._disown()


os.register_at_fork(
    before=_starting.acquire, after_in_parent=_starting.release,
    after_in_child=_after_fork_in_child,
)
