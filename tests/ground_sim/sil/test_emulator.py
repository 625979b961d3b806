"""An emulator that hangs, dies or is orphaned. A script stands in for QEMU where it can."""

import os
import signal
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import pytest

from ground_sim.sil import LinkError, Processor
from ground_sim.sil.emulator import Emulator
from ground_sim.sil.ports import find_port
from ground_sim.sil.sources import ROOT


def scripted(code):
    port = replace(find_port("leon3"), command=(sys.executable, "-c", code))
    return Emulator(port, Path("image"), timeout_s=0.1)


def assert_gone(pid):
    with pytest.raises(ProcessLookupError):
        os.kill(pid, 0)


def test_a_dead_emulator_is_an_error_with_its_last_words():
    line = scripted("raise SystemExit('no such machine')")
    with pytest.raises(LinkError, match="has ended\nno such machine"):
        Processor("leon3", line)
    assert_gone(line.pid)
    with pytest.raises(LinkError, match="has been stopped"):
        line.read(0)


def test_a_hung_emulator_times_out_and_is_ended():
    line = scripted("import signal; signal.signal(15, signal.SIG_IGN); signal.pause()")
    with pytest.raises(LinkError, match="has not answered"):
        Processor("leon3", line, timeout_s=0.1)
    assert_gone(line.pid)


def test_a_reset_that_does_not_happen_is_an_error():
    line = scripted("import signal; signal.pause()")
    with pytest.raises(LinkError, match="did not reset"):
        line.reset()
    assert_gone(line.pid)


def test_a_forgotten_emulator_is_ended():
    assert_gone(scripted("import signal; signal.pause()").pid)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux ends a child with its parent")
def test_qemu_ends_when_the_harness_is_killed(require_tools):
    require_tools("leon3")
    code = "from ground_sim.sil import *; p = Processor.boot('leon3'); print(p.line.pid); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-u", "-c", code], cwd=ROOT, **pipes) as harness:
        pid = int(harness.stdout.readline())
        harness.kill()
    for _ in range(100):
        if not is_running(pid):
            return
        time.sleep(0.1)
    os.kill(pid, signal.SIGKILL)
    pytest.fail("QEMU outlived the harness")


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False


@pytest.mark.slow
def test_qemu_frozen_in_flight_times_out(require_tools):
    require_tools("rv32")
    with Processor.boot("rv32", timeout_s=3) as processor:
        os.kill(processor.line.pid, signal.SIGSTOP)
        with pytest.raises(LinkError, match="has not answered"):  # noqa: PT012
            for _ in range(100):
                processor.command("NOOP")
    assert_gone(processor.line.pid)
