"""A plan in memory, as `plan.json` holds it."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import datetime


@dataclass(frozen=True, kw_only=True)
class Observation:
    """One target, observed from `start` to `end` (UTC, whole milliseconds)."""

    target: str
    start: datetime
    end: datetime
    slew_s: float | None = None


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


@dataclass(frozen=True, kw_only=True)
class Plan:
    """Observations in time order. `note` says why a plan is empty."""

    score: float
    observations: tuple[Observation, ...]
    run: Run | None = None
    left_out: tuple[Omission, ...] = field(default=(), repr=False)
    note: str | None = None
