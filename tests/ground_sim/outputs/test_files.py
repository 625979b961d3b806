import csv
import errno
import os
import stat

import pytest

from ground_sim.errors import InputError
from ground_sim.outputs.files import check_output, write_csv, write_text


@pytest.mark.parametrize(
    ("failure", "raised"),
    [
        (OSError(errno.ENOSPC, "No space left on device"), InputError),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_failed_write_leaves_the_earlier_file_whole(tmp_path, monkeypatch, failure, raised):
    def fail(descriptor):
        raise failure

    path = tmp_path / "plan.json"
    write_text(path, "earlier")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(raised):
        write_text(path, "later")
    assert path.read_text() == "earlier"
    assert list(tmp_path.iterdir()) == [path]


def test_a_replaced_file_keeps_its_links_and_permissions(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.touch(0o600)
    link.symlink_to(real)
    write_text(link, "北京")
    assert link.is_symlink()
    assert real.read_bytes() == "北京".encode()
    assert stat.S_IMODE(real.stat().st_mode) == 0o600


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)) as reader:
        write_text(pipe, "through")
        assert reader.read() == "through"
    assert pipe.is_fifo()


@pytest.mark.parametrize(
    ("name", "cause"),
    [(".", "is a folder"), ("no/plan.json", "does not exist"), ("in.toml", "also an input")],
)
def test_a_bad_output_path_is_named(tmp_path, name, cause):
    (tmp_path / "in.toml").touch()
    with pytest.raises(InputError, match=cause):
        check_output(tmp_path / name, None, tmp_path / "in.toml")


@pytest.mark.parametrize("locked", [".", "plan.json"])
def test_a_read_only_file_or_folder_is_refused_before_any_work(tmp_path, monkeypatch, locked):
    (tmp_path / "plan.json").touch()
    # Modes do not bind root, who often runs these tests.
    monkeypatch.setattr("os.access", lambda place, mode: not place.samefile(tmp_path / locked))
    with pytest.raises(InputError, match="is read-only"):
        check_output(tmp_path / "plan.json")


def test_text_in_a_table_is_never_a_formula_and_numbers_stay_numbers(tmp_path):
    risky = ["=1+1", "+1", "-1", "@SUM(A1)", "\t=1", " =1", "＝1"]
    ordinary = ['a,"b"\nc', "Saint-Denis"]
    write_csv(tmp_path / "table.csv", ["name", "lat"], [[name, -1.5] for name in risky + ordinary])
    with (tmp_path / "table.csv").open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert [row["name"] for row in rows] == ["'" + name for name in risky] + ordinary
    assert {row["lat"] for row in rows} == {"-1.5"}
