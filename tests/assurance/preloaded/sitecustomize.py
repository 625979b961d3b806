"""Runs as each Python of `make sanitize` starts.

Another Python that it starts must have ASan preloaded too; a compiler or an emulator must not.
"""

import os
import sys

sys.executable = os.environ.pop("SANITIZED_PYTHON")
del os.environ["LD_PRELOAD"], os.environ["PYTHONPATH"]
