"""`python -m ground_sim` is the `slewplan` command."""

from ground_sim.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
