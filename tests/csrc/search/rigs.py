"""Planners whose tour a test lays out by hand, beside the reference's view of the same problem.

Routes come from the reference, so nothing here depends on what a search finds. Windows and targets
go by their numbers in the core's tables, and times by the core's own clock.
"""

import random
from dataclasses import replace
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from flight._core import ffi as core_ffi

import flight
from ground_sim.reference.mission import Mission
from ground_sim.reference.orders.stereo import converge
from ground_sim.reference.timing import Entry
from ground_sim.reference.walk import Walker
from tests.csrc.orders.rigs import book, overhead, problem_of
from tests.problems import fly_by, plain_problem, random_problem, started_planner

NEVER_MS = 2**31 - 1
NO_CAP = 2**32
NIMBLE = flight.Model(max_rate_nrad_s=100_000_000, max_accel_nrad_s2=50_000_000, settle_ms=500)
HORIZON_MS = 8 * 86_400_000
BOUND_MS = HORIZON_MS + 3_600_000


class Visit(NamedTuple):
    start_ms: int
    window: int


def drawn(seed, features=(), **model):
    """A random problem with a usual satellite, and with most targets worth their costs."""
    problem = random_problem(seed, 40, features)
    problem.targets["value"] = np.random.default_rng(seed).integers(20_000, 10**6, 40)
    usual = {"max_rate_nrad_s": 50_000_000, "max_accel_nrad_s2": 10_000_000, "settle_ms": 2000}
    return replace(problem, model=replace(problem.model, **usual | model))


def crowd():
    """More targets in one pass than a label has bits."""
    rng = np.random.default_rng(1)
    windows = [
        (open_ms, open_ms + 60_000, fly_by(60_000, *rng.uniform(-0.3, 0.3, 2), 0.01))
        for open_ms in rng.integers(0, 200_000, 110).tolist()
    ]
    return plain_problem(NIMBLE, (0, 0, 1), windows, rng.permutation(110) + 50, 4000)


def in_turn(opens_ms, window_ms):
    windows = [(ms, ms + window_ms, fly_by(window_ms, 0, 0, 0.005)) for ms in opens_ms]
    return plain_problem(NIMBLE, (0, 0, 1), windows, [100] * len(windows), 4000)


def days_apart():
    """Two passes, and stores that nothing fills."""
    problem = in_turn([10**6, 10**6 + 40_000, 2 * 10**8], 30_000)
    stores = tuple(flight.Store(capacity=10**10, idle_flow=n, imaging_flow=50 * n) for n in (2, 3))
    return replace(
        problem,
        model=replace(problem.model, stores=stores),
        state=replace(problem.state, levels=(10**10, 10**10)),
    )


def many_blackouts():
    """One window, whose only gap that is long enough comes after 60 blackouts."""
    spans = [(ms, ms + 1000) for ms in range(0, 180_000, 3000)]
    return replace(in_turn([0], 220_000), blackouts=np.array(spans, flight.BLACKOUT))


def split_passes():
    """Stereo orders that may not be seen from overhead, so each has two windows in its pass."""
    return problem_of(
        overhead(
            [200, 260, 420, 600, 640, 850],
            0.2,
            views=[2, 2, 3, 1, 2, 2],
            min_off_nadir_deg=[15, 12, 8, 10, 15, 15],
            min_convergence_deg=[40, 10, 18, 10, 35, 100],
            max_convergence_deg=[65, 50, 40, 45, 45, 120],
        )
    )


PROBLEMS = {
    "plain": lambda: drawn(2),
    "costs": lambda: drawn(1, ["commit"], torque_cost_per_s=9000, imaging_cost_per_s=8000),
    "grid": lambda: drawn(6, ["blackouts"], torque_cost_per_s=5000, time_step_ms=1000),
    "steps": lambda: drawn(6, torque_cost_per_s=5000, time_step_ms=1000),
    "stores": lambda: drawn(11, ["battery", "recorder"], torque_cost_per_s=5000),
    "crowd": crowd,
    "passes": lambda: in_turn([10**6, 10**6 + 9000, 10**7, 10**7 + 9000], 30_000),
    "queue": lambda: in_turn(range(10_000, 610_000, 10_000), 6000),
    "blackouts": many_blackouts,
    "days": days_apart,
    "quality": lambda: problem_of(book(2, 8, ["quality", "stereo"])),
    "stereo": lambda: problem_of(book(3, 14, ["stereo"])),
    "split": split_passes,
    "orders": lambda: problem_of(book(1, 14)),
    "tracking": lambda: problem_of(book(1, 6, [], maneuver="tracking")),
}


@cache
def _rig(core, name):
    kind, _, held = name.partition("-")
    return Rig(core, PROBLEMS[kind](), bool(held))


def rig_of(core, name):
    """For one of PROBLEMS. After a name such as "grid-held", the plan has commitments and pins."""
    return _rig(core, name).reset()


class Rig:
    def __init__(self, core, problem, held=False):
        self.core, self.source, self.mission = core, problem, Mission(problem)
        self.planner = started_planner(problem, flight.Search(), targets=2 * len(problem.targets))
        address = int(core_ffi.cast("uintptr_t", self.planner._handle))
        inner = core.ffi.cast("slp_planner *", address)
        self.problem, self.plan, self.job, self.search = (
            core.ffi.addressof(inner, name) for name in ("problem", "plan", "job", "automatic")
        )
        self.tour = core.ffi.addressof(self.search, "tour")
        self._read_mission()
        if held:
            self._hold()
        while self.search.stage == core.SLP_AUTO_ADAPT:
            self.planner.step(1)
        self.segment, self.change, self.beam, self.recorder = (
            core.ffi.addressof(self.search.scratch, name)
            for name in ("segment", "change", "beam", "recorder")
        )
        self.tour.pricing = core.new("slp_pricing", {"exclusion_q15": core.SLP_WHOLE_Q15 // 2})[0]
        for demand in self.tour.demands[0 : len(self.ids)]:
            demand.price_q15 = 0
        self.memory = core.ffi.buffer(inner, flight.workspace_bytes(self.planner.capacity))
        self.as_built = self.memory[:]

    def reset(self):
        self.memory[:] = self.as_built
        return self

    def _read_mission(self):
        mission, walker = self.mission, self.mission.walker
        self.windows, self.ids = mission.windows, sorted(mission.targets)
        self.origin_ms, self.origin = self.problem.origin_ms, mission.origin
        self.targets = [self.ids.index(window.target) for window in self.windows]
        self.view_counts = [mission.targets[key].views for key in self.ids]
        self.starts = [
            range(each.start - self.origin_ms, each.stop - self.origin_ms, each.step)
            for each in map(walker.timing.starts, self.windows)
        ]
        self.usable = [number for number, starts in enumerate(self.starts) if starts]
        self.pins = [self.visit(entry) for entry in mission.pins]
        self.pinned = {self.ids.index(key) for key in mission.pinned | mission.held}
        self.held = self.pinned | {self.target(self.visit(e)) for e in self.origin.entries}
        self.routes = {}

        # A tour may pass the cap. The second walker does not ask that the stores last to the end.
        self.walker, self.spender = (
            Walker(mission.model, state, walker.targets, mission.supplies, [], NO_CAP)
            for state in (mission.state, replace(mission.state, end_ms=mission.state.now_ms))
        )
        self.walker.timing = self.spender.timing = walker.timing

    def _hold(self):
        """Gives the planner a best plan, commits its first two observations and pins two more."""
        entries = self.walk(self.route(0)).entries
        keys = list(dict.fromkeys(entry.window.target for entry in entries))
        state = self.mission.state
        commit_ms = self.walker.timing.slew_begin_ms(entries[1]) + 1 - state.now_ms
        for each in (self.planner, self.mission):
            for key in keys:
                views = [entry for entry in entries if entry.window.target == key]
                if self.source.orders:
                    each.pin_views(key, [view.start_ms for view in views], views[0].window.reversed)
                else:
                    each.pin(key, views[0].start_ms)
            for key in set(keys) - {keys[len(keys) // 2], keys[-2]}:
                each.unpin(key)
            each.replan(replace(state, commit_ms=commit_ms))
        self._read_mission()
        assert (self.plan.committed, self.plan.count) == (2, len(entries))

    # ---- By the reference ----

    def visit(self, entry):
        return Visit(entry.start_ms - self.origin_ms, self.windows.index(entry.window))

    def entry(self, visit):
        return Entry(self.windows[visit.window], visit.start_ms + self.origin_ms, 0)

    def target(self, visit):
        return self.targets[visit.window]

    def views(self, visit):
        return self.view_counts[self.target(visit)]

    def end_ms(self, visit):
        return visit.start_ms + self.windows[visit.window].duration_ms

    def walk(self, visits, position=None):
        """The position after them, or None if they cannot be flown."""
        return self.walker.append_all(position or self.origin, map(self.entry, visits))

    def earliest(self, position, window, from_ms=None):
        first_ms = None if from_ms is None else from_ms + self.origin_ms
        entry = self.walker.earliest_entry(self.windows[window], position.pose, first_ms)
        return entry and self.visit(entry)

    def converge(self, before, after):
        terms = self.walker.targets[self.windows[before.window].target].terms
        return converge(terms, self.entry(before), self.entry(after))

    def is_whole(self, views):
        return len(views) == self.views(views[0]) and all(
            self.converge(*pair) for pair in pairwise(views)
        )

    def by_target(self, visits):
        groups = {}
        for visit in visits:
            groups.setdefault(self.target(visit), []).append(visit)
        return groups

    def points(self, amount):
        """As scales.h defines them."""
        points = amount * 2**self.tour.scales.reward_zeros * self.core.SLP_POINTS // 2**32
        return min(max(points, 1), self.core.SLP_POINTS) if amount > 0 else 0

    def earnings(self, visit):
        """In score, before its transition is paid for."""
        entry = self.entry(visit)
        return self.walker._end_and_gain(entry)[1]

    def reward(self, visit, repeats=False):
        """In points. The rig's pricing halves that of a repeat."""
        return self.points(self.earnings(visit)) // (2 if repeats else 1)

    def cost(self, position, visit=None):
        """The points for the turn to a visit, or for the last turn; None if there is no time."""
        timing = self.walker.timing
        torque_ms = timing.turn_home(position.pose).torque_ms
        if visit:
            window, start_ms = self.entry(visit)[:2]
            entry = timing.entry_at(window, start_ms, position.pose)
            if not (entry and self.walker.targets[window.target].is_clear(start_ms)):
                return None
            torque_ms = timing.torque_ms(entry)
        return self.points(position.score - self.walker.paying(position, torque_ms).score)

    def any_visit(self, chance, window=None):
        """One that lies in its window, often at an end."""
        window = chance.choice(self.usable) if window is None else window
        starts = self.starts[window]
        return Visit(chance.choice([starts[0], starts[-1], *chance.choices(starts, k=4)]), window)

    def any_set(self, chance, first):
        """The first view and those after it, or fewer if they are not found."""
        views = [first]
        windows = [each for each in self.usable if self.targets[each] == self.target(first)]
        for _ in range(12 * (self.views(first) - 1)):
            view = self.any_visit(chance, chance.choice(windows))
            if len(views) < self.views(first) and self.converge(views[-1], view):
                views.append(view)
        return views

    def route(self, seed, repeats=False):
        """Visits that can be flown, with the pins. Some follow at once, and sets may interleave."""
        if (seed, repeats) not in self.routes:
            self.routes[seed, repeats] = self._draw_route(random.Random(seed), repeats)
        return list(self.routes[seed, repeats])

    def _draw_route(self, chance, repeats):
        route, positions = self.pins, [self.origin]
        windows = [each for each in self.usable if self.targets[each] not in self.held]
        windows *= 3 if max(self.view_counts) > 1 else 1
        for window in chance.sample(windows, len(windows)):
            first = self.any_visit(chance, window)
            again = repeats and self.views(first) == 1 and window not in [v.window for v in route]
            if self.earnings(first) <= 0 or (
                self.target(first) in map(self.target, route) and not again
            ):
                continue
            place = min(sum(visit < first for visit in route), len(positions) - 1)
            if chance.random() < 0.5:
                first = self.earliest(positions[place], window) or first
            views = self.any_set(chance, first)
            longer = sorted(route + views)
            walked = positions[: min(longer.index(first), place) + 1]
            while walked[-1] and len(walked) <= len(longer):
                walked.append(self.walk([longer[len(walked) - 1]], walked[-1]))
            if walked[-1] and len(views) == self.views(first):
                route, positions = longer, walked
        return route

    def loose_route(self, count):
        """Visits in the middles of long windows, which can be flown anywhere in them."""
        route, free_ms = [], self.origin.pose.time_ms - self.origin_ms
        for window in sorted(self.usable, key=lambda window: self.windows[window].close_ms):
            starts = self.starts[window]
            visit = Visit(starts[len(starts) // 2], window)
            long = starts[0] > free_ms + 30_000 and starts[-1] > starts[0] + 20_000
            if long and self.target(visit) not in map(self.target, route):
                route.append(visit)
                free_ms = self.windows[window].close_ms - self.origin_ms
        assert len(route) >= count
        return route[:count]

    # ---- In the core ----

    def entries(self, visits):
        return self.core.new("slp_entry[]", [visit._asdict() for visit in visits])

    @property
    def visits(self):
        return visits_of(self.tour.visits, self.tour.count)

    def write(self, visits):
        """Puts anything in the tour, and leaves what is derived from it stale.

        A decoy follows, so that a loop which runs past the end shows.
        """
        self.tour.count, decoy = len(visits), Visit(self.starts[self.usable[0]][0], self.usable[0])
        for number, visit in enumerate([*visits, decoy]):
            self.tour.visits[number] = self.core.new("slp_visit", visit._asdict())[0]

    def lay(self, visits, cursor=0):
        """Makes them the tour, as a sweep has it with so many visits behind the cursor."""
        self.write(visits)
        self.core.slp_tour_count_visits(self.tour)
        self.core.slp_tour_rewind(self.tour)
        while self.core.slp_tour_update_needs(self.tour):
            pass
        for _ in range(cursor):
            self.core.slp_tour_advance(self.tour)

    def seams(self, visits):
        """The places that lie inside no stereo set."""
        spans = [
            (visits.index(views[0]), visits.index(views[-1]))
            for target, views in self.by_target(visits).items()
            if self.view_counts[target] > 1 and target not in self.held
        ]
        return [p for p in range(len(visits) + 1) if not any(a < p <= b for a, b in spans)]

    def open(self, visits, cursor=0, most=48, to_gap=False):
        """Returns the visits before the segment, in it and after it."""
        self.lay(visits, cursor)
        self.core.slp_segment_open(self.segment, self.tour, most, to_gap, self.change)
        stop = cursor + self.segment.count
        return visits[:cursor], visits[cursor:stop], visits[stop:]

    def leave_room(self, visits, room):
        """Sets the cap so that these visits leave so many places."""
        self.problem.model.max_observations = self.plan.committed + len(visits) + room

    def begin_beam(self, seed=0, width=4, legs=None, to_gap=False, from_ms=0):
        size = self.beam.size
        size.width, size.legs, size.to_gap = width, legs or self.core.SLP_LEGS, to_gap
        order = self.job.order.windows
        self.core.slp_reroute_begin(self.beam, self.segment, order, 0, from_ms, seed)

    def part(self, name):
        return self.core.ffi.addressof(self.beam, name)

    def bit(self, target):
        """The target's bit in the labels, or 0."""
        holders = list(self.beam.candidates.holders)
        return 1 << holders.index(target) if target in holders else 0

    def tallies(self):
        return [demand.visits for demand in self.tour.demands[0 : len(self.ids)]]

    def tallies_of(self, visits):
        return np.bincount([*map(self.target, visits)], minlength=len(self.ids)).tolist()


def visits_of(array, count):
    return [Visit(each.start_ms, each.window) for each in array[0:count]]
