"""Flat arrays that hold a different number of entries for each owner."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ground_sim.scenario import Indices


def spread(counts: Indices) -> tuple[Indices, Indices]:
    """For each entry, its owner and its place among that owner's entries."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - firsts(counts)[owner]


def firsts(counts: Indices) -> Indices:
    """Where each owner's entries begin."""
    return np.cumsum(counts) - counts


def batches(counts: Indices, entries: int) -> Iterator[Indices]:
    """The owners, in runs of about `entries` entries, so that memory stays bounded."""
    if len(counts):
        cuts = np.flatnonzero(np.diff(firsts(counts) // entries)) + 1
        yield from np.split(np.arange(len(counts)), cuts)
