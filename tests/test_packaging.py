"""slewplan installs as a user would install it, and runs outside the checkout."""

import json
import os
import shutil
import subprocess
import sys
import zipfile

import pytest

from tests.checkout import copy_checkout

pytestmark = pytest.mark.slow


def run(*command, cwd, status=0, path=os.environ["PATH"], **variables):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    environment |= {"PATH": path, "XDG_CACHE_HOME": str(cwd / "my cache"), "PIP_COMPILE": "0"}
    environment |= variables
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


def quick_compiler(folder):
    """For a wheel whose core is never run."""
    script = folder / "quick-cc"
    script.write_text(f'#!/bin/sh\nexec {os.environ.get("CC", "cc")} "$@" -O0\n')
    script.chmod(0o755)
    return str(script)


def c_project(root):
    paths = (*root.glob("CMake*"), *root.glob("csrc/**/*"))
    return {path.relative_to(root): path.read_bytes() for path in paths if path.is_file()}


def contents(wheel):
    """Each file's CRC, but for the compiled core and the list that holds its hash."""
    with zipfile.ZipFile(wheel) as archive:
        return {
            each.filename: None if each.filename.endswith((".so", "RECORD")) else each.CRC
            for each in archive.infolist()
        }


def test_git_and_the_sdist_give_one_wheel_that_runs_from_a_clean_install(tmp_path, require_tools):
    require_tools("git", "cmake", "leon3")
    repository = fresh_repository(tmp_path / "repository")
    # This builds the wheel from the sdist, so it tries both.
    run(sys.executable, "-m", "build", "--outdir", tmp_path, repository, cwd=tmp_path)
    (wheel,) = tmp_path.glob("*.whl")
    run(sys.executable, "-m", "venv", "venv", cwd=tmp_path)
    pip = tmp_path / "venv/bin/pip"
    url, compiler = f"git+{repository.as_uri()}", quick_compiler(tmp_path)
    run(pip, "wheel", "--no-deps", "-w", "git", url, cwd=tmp_path, CC=compiler)
    assert contents(tmp_path / "git" / wheel.name) == contents(wheel)
    run(pip, "install", wheel, cwd=tmp_path)
    # So the samples and the ports, which other tests build, build from the package too.
    (shipped,) = tmp_path.glob("venv/lib/*/site-packages/ground_sim/sil/source")
    assert c_project(shipped) == c_project(repository)
    shutil.rmtree(repository)

    slewplan = tmp_path / "venv/bin/slewplan"
    run(slewplan, "demo", cwd=tmp_path)
    assert (tmp_path / "slewplan-demo/report.html").stat().st_size > 100_000
    run(slewplan, "demo", "--fleet", "-o", "fleet", cwd=tmp_path)
    assert len(json.loads((tmp_path / "fleet/plan.json").read_text())["satellites"]) == 3
    run(slewplan, "init", "mission", cwd=tmp_path)
    (scenario,) = (tmp_path / "mission").glob("*.toml")
    for processor, path in (("host", ""), ("leon3", os.environ["PATH"])):
        options = "--processor", processor, "--budget", "500000", "-o", "plan.json"
        said = run(slewplan, "sil", scenario, *options, cwd=tmp_path, path=path)
        assert "Matches the host core bit for bit" in said
    assert len(list(tmp_path.glob("my cache/slewplan/leon3-*/slewplan.elf"))) == 1
    plan = json.loads((tmp_path / "plan.json").read_text())
    assert plan["observations"]
    assert plan["run"]["instructions"] > 1_000_000

    missing = run(slewplan, "fly", scenario, "plan.json", cwd=tmp_path, status=2)
    assert 'pip install ".[dynamics]"' in missing
    assert 'or else with `pip install "bsk' in missing
