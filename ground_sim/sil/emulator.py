"""An image running under QEMU, with its UART on a pair of pipes."""

from __future__ import annotations

import contextlib
import ctypes
import json
import os
import select
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import time
import weakref
from collections.abc import Callable
from pathlib import Path

from ground_sim.sil.errors import LinkError
from ground_sim.sil.ports import Port

# With -icount shift=0 an instruction takes one nanosecond, which the ports' counters rely on.
_OPTIONS = ("-display", "none", "-nic", "none", "-serial", "stdio", "-icount", "shift=0")
_PR_SET_PDEATHSIG = 1
_NUDGE_S = 0.05
_READ_BYTES = 1 << 16


def _die_with_parent() -> Callable[[], object] | None:
    """What the child must call so that it ends even when this process is killed outright."""
    # Linux sends the signal when the starting thread ends, so only the main one may ask for it.
    if sys.platform != "linux" or threading.current_thread() is not threading.main_thread():
        return None
    prctl = ctypes.CDLL(None).prctl
    return lambda: prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))


class Emulator:
    """A `Line` to one QEMU process, which ends with `close` or with this process."""

    def __init__(self, port: Port, image: Path, timeout_s: float) -> None:
        port.require_tools(build=False)
        self._name = port.command[0]
        self._timeout_s = timeout_s
        with contextlib.ExitStack() as stack:
            self._complaints = stack.enter_context(tempfile.TemporaryFile())
            self._monitor, far_end = map(stack.enter_context, socket.socketpair())
            self._monitor.setblocking(False)
            monitor = (
                "-chardev",
                f"socket,id=qmp,fd={far_end.fileno()}",
                "-mon",
                "qmp,mode=control",
            )
            self._process = stack.enter_context(
                subprocess.Popen(
                    [*port.command, image.resolve(), *_OPTIONS, *monitor],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=self._complaints,
                    pass_fds=[far_end.fileno()],
                    start_new_session=True,  # Ctrl-C must leave it running, to read the plan
                    preexec_fn=_die_with_parent(),
                )
            )
            stack.callback(self._process.kill)
            far_end.close()
            self._release = weakref.finalize(self, stack.pop_all().close)
        assert self._process.stdin is not None
        assert self._process.stdout is not None
        self._uplink, self._downlink = self._process.stdin.fileno(), self._process.stdout.fileno()
        os.set_blocking(self._uplink, False)

    @property
    def pid(self) -> int:
        return self._process.pid

    def write(self, data: bytes) -> None:
        self._require_open()
        # A full pipe loses bytes as a real line would, and `read` reports a dead emulator.
        with contextlib.suppress(BlockingIOError, BrokenPipeError):
            os.write(self._uplink, data)

    def read(self, wait_s: float) -> bytes:
        self._require_open()
        end_s = time.monotonic() + wait_s
        while not select.select([self._downlink], [], [], min(wait_s, _NUDGE_S))[0]:
            if time.monotonic() >= end_s:
                return b""
            # Once the LEON3 UART has been full, QEMU feeds it no more until something wakes it.
            self._ask_monitor("query-status")
            self._hear_monitor(0)
        data = os.read(self._downlink, _READ_BYTES)
        if not data:
            raise self._failure("has ended")
        return data

    def reset(self) -> None:
        self._require_open()
        self._ask_monitor("qmp_capabilities")  # refused from the second time on, which is harmless
        self._ask_monitor("system_reset")
        heard = b""
        while b'"RESET"' not in heard:
            more = self._hear_monitor(self._timeout_s)
            if not more:
                raise self._failure("did not reset")
            heard += more

    def close(self) -> None:
        self._release()

    def _ask_monitor(self, command: str) -> None:
        with contextlib.suppress(OSError):
            self._monitor.send(json.dumps({"execute": command}).encode())

    def _hear_monitor(self, wait_s: float) -> bytes:
        select.select([self._monitor], [], [], wait_s)
        try:
            return self._monitor.recv(_READ_BYTES)
        except OSError:
            return b""

    def _require_open(self) -> None:
        if not self._release.alive:
            raise LinkError(f"{self._name} has been stopped")

    def _failure(self, what: str) -> LinkError:
        self._complaints.seek(0)
        said = self._complaints.read().decode(errors="replace").splitlines()[:5]
        self.close()
        return LinkError("\n".join([f"{self._name} {what}", *said]))
