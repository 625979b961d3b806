"""The outcomes that a campaign has so far, kept so that an interrupted one resumes."""

from __future__ import annotations

import hashlib
import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import asdict
from functools import cache
from pathlib import Path

import flight._core as core

from ground_sim.bench import baselines, trials
from ground_sim.bench.trials import Outcome, Trial
from ground_sim.errors import InputError


@cache
def build_digest() -> str:
    """Changes with the compiled core, and with the code that runs a trial."""
    files = (Path(str(module.__file__)) for module in (core, trials, baselines))
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()


def _key(trial: Trial) -> str:
    return f"{build_digest()} {trial.case.digest} {trial.solver} {trial.seed} {trial.effort}"


class Journal:
    """An SQLite file. It answers only for the same build, problem, solver, seed and effort."""

    def __init__(self, path: Path) -> None:
        self._path = path

    def read(self, wanted: list[Trial]) -> dict[Trial, Outcome]:
        """The outcomes that there are."""
        query = "SELECT outcome FROM outcomes WHERE trial = ?"
        with self._open() as database:
            rows = {trial: database.execute(query, [_key(trial)]).fetchone() for trial in wanted}
            return {trial: _outcome(row[0]) for trial, row in rows.items() if row}

    def add(self, trial: Trial, outcome: Outcome) -> None:
        with self._open() as database:
            row = _key(trial), json.dumps(asdict(outcome))
            database.execute("INSERT OR REPLACE INTO outcomes VALUES (?, ?)", row)

    @contextmanager
    def _open(self) -> Iterator[sqlite3.Connection]:
        try:
            with closing(sqlite3.connect(self._path, timeout=60)) as database, database:
                database.execute("CREATE TABLE IF NOT EXISTS outcomes (trial PRIMARY KEY, outcome)")
                yield database
        except (sqlite3.Error, json.JSONDecodeError) as error:
            remedy = "make room, or delete the file to start again"
            raise InputError(f"{self._path}: {error}; {remedy}") from error


def _outcome(text: str) -> Outcome:
    members = json.loads(text)
    return Outcome(**members | {"history": tuple(map(tuple, members["history"]))})
