"""The battery and the recorder: a level that supply raises up to the capacity, and loads lower."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from flight.problem import Store

# Start, end and flow; in order, without overlap.
Supply = Sequence[tuple[int, int, int]]


def level_after(
    store: Store, supply: Supply, level: int, from_ms: int, to_ms: int, extra_flow: int = 0
) -> int:
    """The level at `to_ms` under the idle load and an extra one; negative if it ran out."""
    for length_ms, inflow in _stretches(supply, from_ms, to_ms):
        if level < 0:
            break
        level = min(level + (inflow - store.idle_flow - extra_flow) * length_ms, store.capacity)
    return level


def _stretches(supply: Supply, from_ms: int, to_ms: int) -> Iterator[tuple[int, int]]:
    """The length and the inflow of each stretch in which the inflow is constant."""
    time_ms = from_ms
    for start_ms, end_ms, flow in supply:
        start_ms, end_ms = max(start_ms, time_ms), min(end_ms, to_ms)
        if start_ms < end_ms:
            yield start_ms - time_ms, 0
            yield end_ms - start_ms, flow
            time_ms = end_ms
    if time_ms < to_ms:
        yield to_ms - time_ms, 0
