"""A plan in memory, as `plan.json` holds it."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import datetime

from ground_sim.scenario import piece_label


@dataclass(frozen=True, kw_only=True)
class Observation:
    """One view of a target, from `start` to `end` (UTC, whole milliseconds).

    `target` is the order's id. `part`, `period` and `view` count from 1, and say which piece of the
    order this is. `reversed` is for a strip that is scanned from its end. `ends_deg` is where a
    plan file says that a part lies: the latitude and longitude of its start, and of its end.
    """

    target: str
    start: datetime
    end: datetime
    slew_s: float | None = None
    reversed: bool = False
    part: int | None = None
    period: int | None = None
    view: int | None = None
    ends_deg: tuple[float, float, float, float] | None = field(default=None, compare=False)

    @property
    def label(self) -> str:
        """What a message calls the target."""
        return piece_label(self.target, self.part, self.period)


@dataclass(frozen=True, kw_only=True)
class Run:
    """How a plan was made. `history` pairs work with the best score by then."""

    algorithm: str
    seed: int
    work: int
    solve_s: float
    workspace_bytes: int
    interrupted: bool = False
    history: tuple[tuple[int, float], ...] = ()
    processor: str | None = None
    instructions: int | None = None
    stack_bytes: int | None = None


@dataclass(frozen=True, kw_only=True)
class Omission:
    """Why a target is not in the plan: a fixed `reason` word, and the same for people."""

    target: str
    reason: str
    detail: str
    blocked_by: tuple[str, ...] = ()
    part: int | None = None
    period: int | None = None

    @property
    def label(self) -> str:
        """What a message calls the target."""
        return piece_label(self.target, self.part, self.period)


@dataclass(frozen=True, kw_only=True)
class Plan:
    """Observations in time order. `note` says why a plan is empty."""

    score: float
    observations: tuple[Observation, ...]
    run: Run | None = None
    left_out: tuple[Omission, ...] = field(default=(), repr=False)
    note: str | None = None
    states_score: bool = field(default=True, repr=False)  # a plan file need not; `score` is then 0
