"""slewplan installs as a user would install it, and runs outside the checkout."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from tests.checkout import copy_checkout


def run(*command, cwd, status=0):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    environment["XDG_CACHE_HOME"] = str(cwd / "cache")
    done = subprocess.run(
        command, cwd=cwd, env=environment, capture_output=True, text=True, check=False
    )
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout + done.stderr


def fresh_repository(folder):
    copy_checkout(folder)
    run("git", "init", "-q", cwd=folder)
    run("git", "add", "-A", cwd=folder)
    identity = "-c", "user.name=test", "-c", "user.email=test@example.invalid"
    run("git", *identity, "commit", "-qm", "Test", cwd=folder)
    return folder


@pytest.mark.slow
@pytest.mark.parametrize("source", ["git", "wheel"])
def test_demo_a_fleet_and_sil_run_from_a_clean_install(source, tmp_path, require_tools):
    require_tools("git", "cmake", "leon3")
    repository = fresh_repository(tmp_path / "repository")
    if source == "git":
        package = f"git+{repository.as_uri()}"
    else:
        # This builds the wheel from the sdist, so it tries both.
        run(sys.executable, "-m", "build", "--outdir", tmp_path, repository, cwd=tmp_path)
        (package,) = tmp_path.glob("*.whl")
    run(sys.executable, "-m", "venv", "venv", cwd=tmp_path)
    run(tmp_path / "venv/bin/pip", "install", "--no-compile", package, cwd=tmp_path)
    shutil.rmtree(repository)

    slewplan = tmp_path / "venv/bin/slewplan"
    run(slewplan, "demo", cwd=tmp_path)
    assert (tmp_path / "slewplan-demo/report.html").stat().st_size > 100_000
    run(slewplan, "demo", "--fleet", "-o", "fleet", cwd=tmp_path)
    assert len(json.loads((tmp_path / "fleet/plan.json").read_text())["satellites"]) == 3
    run(slewplan, "init", "mission", cwd=tmp_path)
    (scenario,) = (tmp_path / "mission").glob("*.toml")
    options = "--processor", "leon3", "--budget", "50000", "-o", "plan.json"
    run(slewplan, "sil", scenario, *options, cwd=tmp_path)
    plan = json.loads((tmp_path / "plan.json").read_text())
    assert plan["observations"]
    assert plan["run"]["instructions"] > 1_000_000

    missing = run(slewplan, "fly", scenario, "plan.json", cwd=tmp_path, status=2)
    assert 'pip install ".[dynamics]"' in missing
