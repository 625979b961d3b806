import pytest

from ground_sim.bench.cases import Case, read_best, scenario_paths
from ground_sim.bench.generate import SETS, Recipe, write_scenarios
from ground_sim.bench.trials import GREEDY, Trial, run_trial
from ground_sim.errors import InputError
from ground_sim.inputs import load_scenario


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("scenario,best,kind\nä,12.5,optimum\nb,,\n", "utf-8"),
        ("Best;Scenario\r\n\r\n12,5;ä\r\n", "utf-8-sig"),
        ("scenario\tbest\nä\t12.5\nb\n", "utf-16"),
    ],
)
def test_best_scores_read_however_they_were_saved(tmp_path, text, encoding):
    (tmp_path / "best.csv").write_bytes(text.encode(encoding))
    assert read_best(tmp_path / "best.csv") == {"ä": 12.5}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,score\na,1\n", "no row names the columns"),
        ("scenario,best\na,nan\n", "line 2: .*not a positive score"),
        ("scenario,best\na,0\n", "line 2: .*not a positive score"),
        ("scenario,best\na,1\na,2\n", "line 3: .*listed twice"),
    ],
)
def test_bad_best_scores_are_refused(tmp_path, text, message):
    (tmp_path / "best.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_best(tmp_path / "best.csv")


def test_two_scenarios_may_not_share_a_name(tmp_path):
    write_scenarios(tmp_path, {"paper50": Recipe(targets=1)}, 1)
    assert len(scenario_paths([str(tmp_path), str(tmp_path / "paper50.toml")])) == 1
    with pytest.raises(InputError, match="same name"):
        scenario_paths(["paper50", str(tmp_path)])


def test_a_seed_repeats_its_scenarios_and_targets_lie_in_their_box(tmp_path):
    recipe = Recipe(lat_deg=(60, 80), lon_deg=(-20, -10), duration_s=(3, 4))
    for folder, seed in (("a", 1), ("b", 1), ("c", 2)):
        (path,) = write_scenarios(tmp_path / folder, {"x": recipe}, seed)
    for name in ("x.csv", "x.toml"):
        first, again, other = ((tmp_path / folder / name).read_bytes() for folder in "abc")
        assert first == again != other
    targets = load_scenario(path).targets
    assert 60 <= targets.lat_deg.min() < 61 < 78 < targets.lat_deg.max() <= 80
    assert -20 <= targets.lon_deg.min() < targets.lon_deg.max() <= -10
    assert set(targets.duration_s) == {3, 4}


@pytest.mark.slow
def test_every_varied_scenario_has_a_plan_and_its_limits_bind(tmp_path):
    paths = write_scenarios(tmp_path, SETS["varied"] | {"free": Recipe()}, 1)
    scores = {path.stem: run_trial(Trial(Case.load(path), GREEDY)).score for path in paths}
    assert min(scores.values()) > 0
    assert max(scores[name] for name in ("battery", "recorder", "capped")) < 0.9 * scores["free"]
