"""Running given tests in a given order until one fails. Also the pytest plugin that does it."""

import json
import os
import resource
import signal
import subprocess
import sys
import time
from pathlib import Path

import hypothesis
import pytest

ORDER, LOG = "order.json", "log.txt"


def run(tree, files, costs_s=None):
    """The test that failed, crashed or hung, if any; and the processor time of each that passed.

    `costs_s` has the tests to run, in order, with their usual times. None runs all the quick ones.
    """
    (tree / ORDER).write_text(json.dumps(costs_s))
    (tree / LOG).write_text("")
    plugins = "-p", __name__, "-p", "tests.assurance.coverage"
    command = [sys.executable, "-m", "pytest", "-x", "--tb=no", "-m", "not slow", *plugins, *files]
    settings = {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "PYTHONDONTWRITEBYTECODE": ""}
    ran = subprocess.run(command, cwd=tree, env=os.environ | settings, capture_output=True)
    log = dict(map(json.loads, (tree / LOG).read_text().splitlines()))
    passed = ran.returncode in (pytest.ExitCode.OK, pytest.ExitCode.NO_TESTS_COLLECTED)
    return (None if passed else [*files, *log][-1]), log


def pytest_configure():
    """The first failing example is enough, and a crash needs no core file."""
    phases = hypothesis.Phase.explicit, hypothesis.Phase.generate
    hypothesis.settings.register_profile("hasty", phases=phases, report_multiple_bugs=False)
    hypothesis.settings.load_profile("hasty")
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    signal.setitimer(signal.ITIMER_PROF, 60)


def pytest_collection_modifyitems(config, items):
    config.costs_s = json.loads(Path(ORDER).read_text())
    if config.costs_s is not None:
        named = {item.nodeid: item for item in items}
        items[:] = [named[test] for test in config.costs_s]


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol(item):
    def note(spent_s):
        with (item.config.rootpath / LOG).open("a") as log:
            print(json.dumps([item.nodeid, spent_s]), file=log)

    usual_s = (item.config.costs_s or {}).get(item.nodeid, 100)
    signal.setitimer(signal.ITIMER_PROF, 3 + 3 * usual_s)  # the signal ends a test that hangs
    note(None)
    begin_s = time.process_time()
    result = yield
    note(time.process_time() - begin_s)
    return result
