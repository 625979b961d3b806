"""What can stand in the way of one more observation in a plan."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ground_sim.explain.amounts import enough
from ground_sim.explain.stores import battery_shortfall_wh, recorder_shortfall_gbit
from ground_sim.explain.trials import Trials
from ground_sim.scenario import Flags, Floats, Scenario
from ground_sim.verify import Timeline

_NAMES_SPELT_OUT = 4
_THERE_IS_TIME = "There is time at {when}, but"
_TO_START = "To start at {when},"


@dataclass(frozen=True, eq=False)
class Obstacle:
    """Which trials it `stops`, and by what `size`, of which less is more hopeful.

    Its sentence is `lead`, with `when` and `value` filled in, and then the `clause` of a trial.
    """

    reason: str
    stops: Flags
    size: Floats
    lead: str
    clause: Callable[[int], str]


def gains(scenario: Scenario, trials: Trials) -> Floats:
    """What each trial that replaces nothing adds to the score."""
    energy = trials.end_s - trials.start_s
    energy += scenario.satellite.max_torque_nm**2 * trials.added_torque_s
    return scenario.targets.value[trials.target] - scenario.objective.energy_weight * energy


def _shortfall(reason: str, size: Floats, lead: str, clause: str) -> Obstacle:
    return Obstacle(reason, size > 0, size, lead, lambda trial: clause.format(enough(size[trial])))


def _energy(scenario: Scenario, _: Timeline, trials: Trials) -> Obstacle:
    loss = -gains(scenario, trials)
    return Obstacle(
        "not_worth_it",
        trials.replaces_nothing & (loss >= 0),
        loss,
        "It fits at {when}, but",
        lambda trial: f"its energy would lower the score by {enough(abs(loss[trial]))}",
    )


def _recorder(scenario: Scenario, timeline: Timeline, trials: Trials) -> Obstacle:
    gbit = recorder_shortfall_gbit(scenario, timeline, trials)
    return _shortfall("recorder", gbit, _THERE_IS_TIME, "the recorder would overflow by {} Gbit")


def _battery(scenario: Scenario, timeline: Timeline, trials: Trials) -> Obstacle:
    wh = battery_shortfall_wh(scenario, timeline, trials)
    return _shortfall("battery", wh, _THERE_IS_TIME, "the battery would be {} Wh under its floor")


def _cap(scenario: Scenario, timeline: Timeline, trials: Trials) -> Obstacle:
    cap = scenario.objective.max_observations
    return Obstacle(
        "cap",
        trials.replaces_nothing & (cap is not None and len(timeline) >= cap),
        np.zeros(len(trials.target)),
        _THERE_IS_TIME,
        lambda _: f"the plan has reached max_observations = {cap}",
    )


def _others(scenario: Scenario, timeline: Timeline, trials: Trials) -> Obstacle:
    value_by = np.append(0.0, np.cumsum(scenario.targets.value[timeline.target]))
    value = (value_by[trials.after] - value_by[trials.first]).round(6)

    def clause(trial: int) -> str:
        names = timeline.names[trials.first[trial] : trials.after[trial]]
        return f"it would displace {_listed(names)}, worth {value[trial]:g}"

    return Obstacle(
        "blocked", ~trials.replaces_nothing, value, "Worth {value:g}; at {when}", clause
    )


def _blackout(_: Scenario, __: Timeline, trials: Trials) -> Obstacle:
    clause = "its slew would begin {} s before a blackout ends"
    return _shortfall("blackout", trials.blackout_overlap_s, _TO_START, clause)


def _first_slew(_: Scenario, __: Timeline, trials: Trials) -> Obstacle:
    clause = "its first slew would need {} s more"
    return _shortfall("window_too_short", -trials.slew_start_s, _TO_START, clause)


def _listed(names: tuple[str, ...]) -> str:
    if len(names) > _NAMES_SPELT_OUT:
        names = (*names[: _NAMES_SPELT_OUT - 1], f"{len(names) - _NAMES_SPELT_OUT + 1} more")
    return " and ".join([", ".join(names[:-1]), names[-1]] if len(names) > 1 else names)


# From the nearest miss to the furthest.
OBSTACLES = (_energy, _recorder, _battery, _cap, _others, _blackout, _first_slew)
