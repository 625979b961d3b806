"""Where the C sources are: inside the package once installed, or at the top of a checkout."""

from __future__ import annotations

from pathlib import Path

_SHIPPED = Path(__file__).resolve().parent / "source"

ROOT = _SHIPPED if _SHIPPED.is_dir() else Path(__file__).resolve().parents[2]
CSRC = ROOT / "csrc"
