import os
import signal
import subprocess
import sys
import textwrap
import time

import pytest

from ground_sim.planning.workers import WorkersLost, executor

SCHEDULER = """
    import asyncio
    from distributed import Scheduler

    async def serve():
        options = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
        async with Scheduler(host="127.0.0.1", port=0, **options) as scheduler:
            print(scheduler.address, flush=True)
            await asyncio.to_thread(input)

    asyncio.run(serve())
"""
CLIENT = """
    import sys
    from concurrent.futures import wait
    from ground_sim.planning import workers

    workers._CONNECT_S = 2
    try:
        with workers.executor(1, sys.argv[1], "resume") as pool:
            futures = [pool.submit(abs, 1)] if sys.argv[2] == "busy" else []
            print("ready", flush=True)
            input()
            for future in wait([*futures, pool.submit(abs, 2)]).done:
                future.result()
    except workers.SchedulerLost as error:
        print(error)
"""


def python(program, *arguments):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    command = [sys.executable, "-c", textwrap.dedent(program), *arguments]
    return subprocess.Popen(command, text=True, **pipes)


def test_a_dead_process_says_how_to_resume():
    with pytest.raises(WorkersLost, match="died; resume"), executor(1, None, "resume") as pool:
        pool.submit(os._exit, 1).result()


def test_an_error_does_not_wait_for_the_work_in_flight():
    def fail_while_busy():
        with executor(1, None, "") as pool:
            pool.submit(os.getpid).result()
            endless.append(pool.submit(signal.pause))
            while not endless[0].running():
                time.sleep(0.01)
            raise LookupError

    endless = []
    with pytest.raises(LookupError):
        fail_while_busy()
    assert endless[0].done()


@pytest.mark.slow
@pytest.mark.parametrize("state", ["busy", "idle"])
@pytest.mark.parametrize("ending", ["killed", "closed"])
def test_a_lost_scheduler_says_how_to_resume(require_package, ending, state):
    require_package("distributed")
    with python(SCHEDULER) as scheduler:
        address = scheduler.stdout.readline().strip()
        with python(CLIENT, address, state) as client:
            try:
                assert client.stdout.readline() == "ready\n"
                if ending == "killed":
                    scheduler.kill()
                scheduler.communicate("\n", timeout=60)
                said, logged = client.communicate("\n", timeout=60)
            finally:
                scheduler.kill()
                client.kill()
    assert said.startswith(f"the Dask scheduler at {address} was lost")
    assert said.endswith("and resume\n")
    assert not logged
