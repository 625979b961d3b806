from dataclasses import replace

import pytest

from ground_sim import load_fleet
from ground_sim.bench.fleet_sets import FLEET_SETS, Design, write_fleet
from ground_sim.cli import main
from ground_sim.orders.features import features_used


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", FLEET_SETS["fleets"])
def test_a_generated_fleet_loads_and_its_seed_decides_it(tmp_path, name):
    design = replace(FLEET_SETS["fleets"][name], satellites=2, orders=20)
    paths = [write_fleet(tmp_path / str(n), design, seed) for n, seed in enumerate((1, 1, 2))]
    first, again, other = (path.with_name("orders.csv").read_text() for path in paths)
    assert first == again != other
    assert bool(features_used(load_fleet(paths[0]).satellites[0])) == design.every_kind


@pytest.mark.slow
def test_the_table_has_both_scores(tmp_path):
    path = write_fleet(tmp_path / "tiny", Design(satellites=2, orders=10), 1)
    assert main(["bench", "fleets", str(path), "-o", str(tmp_path)]) == 0
    row = (tmp_path / "fleets.md").read_text().splitlines()[4]
    name, satellites, targets, score, *_, rival, _ = map(str.strip, row.strip("|").split("|"))
    assert (name, satellites, targets) == ("tiny", "2", "10")
    assert float(score) >= float(rival) > 0
