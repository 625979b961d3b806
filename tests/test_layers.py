"""Includes run one way only. `lint-imports` does the same for Python."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[1]

CORE = ("math", "serial", "geometry", "attitude", "model", "search", "planner")
# The folders of csrc whose headers each may include, beside its own and the public ones.
C_BELOW = {
    "include": set(),
    **{layer: set(CORE[:place]) for place, layer in enumerate(CORE)},
    "baselines": set(CORE),
    "link": {"math", "serial"},
    "ports": set(),
    "example": set(),
}


def test_no_include_runs_back():
    files = [path for path in (ROOT / "csrc").rglob("*") if path.suffix in (".c", ".h")]
    homes = {path.name: path.relative_to(ROOT / "csrc").parts[0] for path in files}
    for path in files:
        layer = path.relative_to(ROOT / "csrc").parts[0]
        for name in re.findall(r'#include "(.+)"', path.read_text(encoding="utf-8")):
            if not path.with_name(Path(name).name).exists() or "/" in name:
                home = name.split("/")[0] if "/" in name else homes[name]
                assert home in {layer, "include", *C_BELOW[layer]}, f"{path} includes {name}"
            if name == "slewplan_link.h":
                assert layer in ("link", "ports"), f"{path} knows of packets"
