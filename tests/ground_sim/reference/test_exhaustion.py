from dataclasses import replace
from itertools import permutations

import pytest
from hypothesis import given

import flight
from ground_sim.reference import best_by_exhaustion
from ground_sim.reference.decoder import Decoder
from ground_sim.reference.mission import Mission
from tests.problems import fly_by, plain_problem, problems, random_problem, seeded


def test_two_small_targets_beat_the_large_one_in_their_way():
    model = flight.Model(max_rate_nrad_s=10**9, max_accel_nrad_s2=10**9)
    track = fly_by(1000, 0, 0, 0)
    windows = [(open_ms, open_ms + 1000, track) for open_ms in (5000, 5600, 6200)]
    problem = plain_problem(model, (0, 0, 1), windows, values=(60, 100, 50))
    best = best_by_exhaustion(problem)
    assert (best.score, [entry.window.target for entry in best.entries]) == (110, [0, 2])
    assert (
        best_by_exhaustion(replace(problem, model=replace(model, max_observations=1))).score == 100
    )


@seeded(30)
@given(problems(max_targets=5))
def test_no_chromosome_decodes_to_more(problem):
    mission = Mission(problem)
    decoder = Decoder(mission)
    most = max(decoder.decode(order).score for order in permutations(mission.targets))
    assert best_by_exhaustion(problem).score >= max(most, 0)


def test_a_large_problem_is_refused():
    with pytest.raises(ValueError, match="at most 7"):
        best_by_exhaustion(random_problem(1, 8))
