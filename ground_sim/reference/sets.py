"""The views of each stereo order in a plan, which stand or fall together."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import pairwise

from ground_sim.reference.orders.stereo import converge
from ground_sim.reference.orders.target import Target
from ground_sim.reference.timing import Entry, Window
from ground_sim.reference.walk import Walker


def views_of(entries: Sequence[Entry], target: int) -> list[Entry]:
    return [entry for entry in entries if entry.window.target == target]


def broken_sets(
    targets: Mapping[int, Target],
    entries: Sequence[Entry],
    committed: int,
    flown: Mapping[int, Sequence[int]],
) -> set[int]:
    """The sets that lack a view or do not converge, and the lost ones with an uncommitted view."""
    broken = set()
    for key in {entry.window.target for entry in entries}:
        target, views = targets[key], views_of(entries, key)
        if target.lost:
            whole = not views_of(entries[committed:], key)
        else:
            whole = len(flown.get(key, ())) + len(views) == target.views and all(
                converge(target.terms, *pair) for pair in pairwise(views)
            )
        if not whole:
            broken.add(key)
    return broken


def pinned_views(
    walker: Walker, windows: Sequence[Window], starts_ms: Sequence[int]
) -> list[Entry] | None:
    """A set in these windows of one target. Views with no start follow as early as they can."""

    def placed(views: list[Entry], window: Window) -> Entry | None:
        target = walker.targets[window.target]
        if len(views) >= len(starts_ms):
            return walker.next_view(views[-1], window)
        entry = Entry(window, starts_ms[len(views)], 0)
        fits = entry.start_ms in walker.timing.starts(window) and target.is_clear(entry.start_ms)
        return entry if fits and (not views or converge(target.terms, views[-1], entry)) else None

    for first in filter(None, (placed([], window) for window in windows)):
        views, wanted = [first], walker.targets[first.window.target].views
        while len(views) < wanted and (
            view := next(filter(None, (placed(views, window) for window in windows)), None)
        ):
            views.append(view)
        if len(views) == wanted:
            return views
    return None
