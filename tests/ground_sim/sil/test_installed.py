"""`sil` from a wheel, away from the checkout."""

import os
import shutil
import subprocess
import sys
import zipfile

import pytest

from tests.checkout import copy_checkout


@pytest.mark.slow
def test_a_wheel_runs_the_host_with_no_tools_and_builds_an_image(require_tools, tmp_path):
    require_tools("rv32")
    tree, site, cache = tmp_path / "tree", tmp_path / "site", tmp_path / "my cache"
    copy_checkout(tree)
    build = "from setuptools import build_meta; build_meta.build_wheel('..')"
    subprocess.run([sys.executable, "-c", build], cwd=tree, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)
    shutil.rmtree(tree)

    sil = [sys.executable, "-m", "ground_sim", "sil", "ground_sim/examples/paper50.toml"]
    for processor, path in (("host", ""), ("rv32", os.environ["PATH"])):
        environment = os.environ | {"PATH": path, "XDG_CACHE_HOME": str(cache)}
        words = [*sil, "--budget", "1e4", "--processor", processor]
        said = subprocess.check_output(words, cwd=site, env=environment, text=True)
        assert "Matches the host core bit for bit" in said
    assert len(list(cache.glob("slewplan/rv32-*/slewplan.elf"))) == 1
