"""The source tree that the tests belong to."""

import shutil
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def copy_checkout(folder):
    """The tree as it stands now, with nothing that a build or a run left behind."""
    left_behind = ".*", "build", "dist", "*.so", "*.egg-info", "__pycache__", "slewplan-*"
    shutil.copytree(ROOT, folder, ignore=shutil.ignore_patterns(*left_behind))
