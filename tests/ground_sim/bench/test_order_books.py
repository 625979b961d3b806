import warnings

import numpy as np

from ground_sim import find_windows, load_scenario
from ground_sim.bench.order_books import BOOKS, write_order_books
from ground_sim.orders.features import features_used


def test_the_books_are_seeded_read_cleanly_and_hold_every_kind_of_order(tmp_path):
    paths = write_order_books(tmp_path / "one", BOOKS, 1)
    again, other = (write_order_books(tmp_path / f"{seed}", BOOKS, seed) for seed in (1, 2))
    tables = [[path.with_suffix(".csv").read_bytes() for path in s] for s in (paths, again, other)]
    assert tables[0] == tables[1] != tables[2]
    with warnings.catch_warnings(action="error"):
        scenarios = {path.stem: load_scenario(path) for path in paths}
    used = {feature for scenario in scenarios.values() for feature in features_used(scenario)}
    assert used == {"own view limits", "quality_weight", "strips", "stereo", "parts", "repeats"}
    stereo = scenarios["orders-stereo"]
    assert len(np.unique(find_windows(stereo).target)) > len(stereo.targets) / 2
