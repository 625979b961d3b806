"""Records the newest format version: python -m tests.compatibility.record FOLDER

The folder holds what a user would type: the scenarios, the fleet, the orders, the orbits, the
contacts and the events. A version that has been released is never recorded again. Until then,
delete its `expected.json` to record it afresh.
"""

import json
import sys
from pathlib import Path

from tests.compatibility.recorders import captures, flights, ground_files, saves


def main(folder):
    if (folder / "expected.json").exists():
        sys.exit(f"{folder} has been recorded")
    expected = saves.record(folder) | flights.record(folder)
    captures.record(folder)
    expected |= ground_files.record(folder)
    (folder / "expected.json").write_text(json.dumps(expected) + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
