"""Local processes or a Dask cluster, as one kind of executor."""

from __future__ import annotations

import logging
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, InvalidStateError
from concurrent.futures.process import ProcessPoolExecutor
from contextlib import AbstractContextManager, contextmanager, suppress
from importlib.util import find_spec
from multiprocessing.connection import Connection
from typing import Any

from ground_sim.errors import InputError, PlanError, install_remedy

_CONNECT_S = 10
_WATCH_S = 0.5


class WorkersLost(PlanError):
    """The work in flight was lost with the processes that had it."""


class SchedulerLost(WorkersLost):
    """The Dask scheduler has gone, so no worker can be reached."""


def executor(jobs: int, scheduler: str | None, remedy: str) -> AbstractContextManager[Executor]:
    """The cluster at the address `scheduler`, or else `jobs` local processes.

    A loss leaves the block as `WorkersLost`, whose message ends with `remedy`. Ctrl-C ends local
    processes at once and in silence, and so does an error that leaves the block.
    """
    return _cluster(scheduler, remedy) if scheduler else _pool(jobs, remedy)


@contextmanager
def _pool(jobs: int, remedy: str) -> Iterator[Executor]:
    context = multiprocessing.get_context("spawn")
    listening, speaking = context.Pipe(duplex=False)
    pool = ProcessPoolExecutor(jobs, context, _serve_until_closed, (listening,))
    try:
        with listening, speaking:
            yield pool
            pool.shutdown(cancel_futures=True)
    except BrokenExecutor as error:
        raise WorkersLost(f"a worker process died; {remedy}") from error
    finally:
        pool.shutdown(cancel_futures=True)


def _serve_until_closed(parent: Connection) -> None:
    """A worker ends in mid-task once its parent has closed the pipe, or has been killed."""

    def watch() -> None:
        parent.poll(None)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _cluster(address: str, remedy: str) -> Iterator[Executor]:
    if find_spec("distributed") is None:
        raise InputError(f"--scheduler needs the package distributed; {install_remedy('bench')}")
    from distributed import Client, KilledWorker

    with _unlogged("distributed"), _unlogged("distributed.client"):
        try:
            client = Client(address, timeout=_CONNECT_S, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"--scheduler: no Dask scheduler at {address} ({error})") from error
        with client, _WatchedCluster(client) as cluster:
            try:
                yield cluster
            except KilledWorker as error:
                raise WorkersLost(f"the same task killed several Dask workers; {remedy}") from error
            except Exception as error:
                # Dask cancels what is in flight, and then refuses more in several ways.
                if client.status == "running" and not isinstance(error, CancelledError):
                    raise
                raise SchedulerLost(
                    f"the Dask scheduler at {address} was lost, with the work in flight; start it "
                    f"again or leave out --scheduler, and {remedy}"
                ) from error


class _WatchedCluster(Executor):
    """Dask never answers a task that is submitted just as its scheduler goes; this cancels it."""

    def __init__(self, client: Any) -> None:
        self._client, self._executor = client, client.get_executor(pure=False)
        self._waiting: set[Future[Any]] = set()
        self._ended = threading.Event()
        threading.Thread(target=self._watch, daemon=True).start()

    def submit(
        self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any
    ) -> Future[Any]:
        future: Future[Any] = self._executor.submit(function, *arguments, **keywords)
        self._waiting.add(future)
        future.add_done_callback(self._waiting.discard)
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._ended.set()

    def _watch(self) -> None:
        while not self._ended.wait(_WATCH_S):
            if self._client.status == "closed":
                for future in self._waiting.copy():
                    with suppress(InvalidStateError):  # Dask may have just answered it
                        future.set_exception(CancelledError())


@contextmanager
def _unlogged(name: str) -> Iterator[None]:
    """Dask logs a traceback for each lost connection, and our error says it once."""
    logger = logging.getLogger(name)
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)
