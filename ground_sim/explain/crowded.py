"""For a target that could be observed: what keeps it out of this plan."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ground_sim.astro.times import format_offset
from ground_sim.explain.search import best_of_each
from ground_sim.explain.stores import battery_shortfall_wh, recorder_shortfall_gbit
from ground_sim.explain.trials import Trials
from ground_sim.plan import Omission
from ground_sim.scenario import Scenario
from ground_sim.verify import Timeline

_NAMES_SPELT_OUT = 4

# From the nearest miss to the furthest. A target is given that of its best trial.
_OBSTACLES = (
    ("would_fit", "It would fit at {when} and add {size:.4g} to the score."),
    ("not_worth_it", "It fits at {when}, but its energy would lower the score by {size:.4g}."),
    ("recorder", "There is time at {when}, but the recorder would overflow by {size:.4g} Gbit."),
    ("battery", "There is time at {when}, but the battery would be {size:.4g} Wh under its floor."),
    ("cap", "There is time at {when}, but the plan has reached max_observations = {size:.0f}."),
    ("blocked", "Worth {value:g}; at {when} it would displace {names}, worth {size:g}."),
    ("blackout", "To start at {when}, its slew would begin {size:.3g} s before a blackout ends."),
    ("window_too_short", "To start at {when}, its first slew would need {size:.3g} s more."),
)


def explain_crowded(scenario: Scenario, timeline: Timeline, trials: Trials) -> Iterator[Omission]:
    """One reason for each target that has trials."""
    targets, objective = scenario.targets, scenario.objective
    energy = trials.end_s - trials.start_s
    energy += scenario.satellite.max_torque_nm**2 * trials.added_torque_s
    gain = targets.value[trials.target] - objective.energy_weight * energy
    value_by = np.append(0.0, np.cumsum(targets.value[timeline.target]))
    cap, everywhere = objective.max_observations, np.ones(len(gain), bool)
    recorder_gbit = recorder_shortfall_gbit(scenario, timeline, trials)
    battery_wh = battery_shortfall_wh(scenario, timeline, trials)
    applies, sizes = zip(
        (everywhere, gain),
        (gain <= 0, -gain),
        (recorder_gbit > 0, recorder_gbit),
        (battery_wh > 0, battery_wh),
        (everywhere & (cap is not None and len(timeline) >= cap), cap or 0),
        (trials.first < trials.after, (value_by[trials.after] - value_by[trials.first]).round(6)),
        (trials.blackout_overlap_s > 0, trials.blackout_overlap_s),
        (trials.slew_start_s < 0, -trials.slew_start_s),
        strict=True,
    )
    obstacle = len(_OBSTACLES) - 1 - np.argmax(applies[::-1], axis=0)
    size = np.choose(obstacle, sizes)
    displaced = trials.after - trials.first
    for best in best_of_each(trials.target, obstacle, np.where(obstacle, size, -size), displaced):
        reason, sentence = _OBSTACLES[obstacle[best]]
        in_the_way = timeline.names[trials.first[best] : trials.after[best]]
        detail = sentence.format(
            when=format_offset(scenario.start, trials.start_s[best]),
            size=size[best],
            value=targets.value[trials.target[best]],
            names=_listed(in_the_way),
        )
        yield Omission(
            target=targets.ids[trials.target[best]],
            reason=reason,
            detail=detail,
            blocked_by=in_the_way if reason == "blocked" else (),
        )


def _listed(names: tuple[str, ...]) -> str:
    if len(names) > _NAMES_SPELT_OUT:
        names = (*names[: _NAMES_SPELT_OUT - 1], f"{len(names) - _NAMES_SPELT_OUT + 1} more")
    return " and ".join([", ".join(names[:-1]), names[-1]] if len(names) > 1 else names)
