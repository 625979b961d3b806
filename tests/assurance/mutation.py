"""What the tests miss of a sample of faults in the model and the search.

Run as python -m tests.assurance.mutation. This module is also a plugin of the pytest that it runs.
"""

import argparse
import os
import resource
import subprocess
import sys
from collections import Counter, defaultdict

import hypothesis

from tests.assurance.mutants import mutants_of
from tests.assurance.variant import COVERAGE, Variant

MUTATED = ("csrc/model/", "csrc/search/")
TESTS = ("csrc/model", "csrc/search", "csrc/sight", "csrc/planner", "ground_sim/reference")
PYTEST = (
    *(sys.executable, "-m", "pytest", "-x", "-q", "--tb=no", "-m", "not slow"),
    *("-p", "tests.assurance.mutation", "-p", "tests.assurance.coverage"),
)


def pytest_configure():
    """The first failing example is enough."""
    phases = hypothesis.Phase.explicit, hypothesis.Phase.generate
    hypothesis.settings.register_profile("hasty", phases=phases, report_multiple_bugs=False)
    hypothesis.settings.load_profile("hasty")


def passes(variant, tests, most_s):
    """Whether the tests pass within so much processor time."""

    def limit():
        resource.setrlimit(resource.RLIMIT_CPU, (round(most_s), round(most_s)))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))

    run = subprocess.run([*PYTEST, *tests], cwd=variant.tree, capture_output=True, preexec_fn=limit)
    return run.returncode in (0, 5)  # 5: every test of the file is slow


class Trials:
    def __init__(self):
        """Learns which tests run each line, and which sources compile it."""
        self.cost_s, self.kills = {}, Counter()
        self.tests, self.sources = defaultdict(set), defaultdict(set)
        covered = Variant("mutated", COVERAGE)
        for path in sorted(
            p for top in TESTS for p in covered.tree.glob(f"tests/{top}/**/test_*.py")
        ):
            test, before_s = str(path.relative_to(covered.tree)), os.times().children_user
            if not passes(covered, [test], 600):
                sys.exit(f"{test} fails with no mutant")
            self.cost_s[test] = os.times().children_user - before_s
            for source, file, line in covered.take_counts():
                place = file, line["line_number"]
                self.sources[place].add(source)
                self.tests[place] |= {test} if line["count"] else set()
        self.variant = Variant("mutated", ("-O1",))
        self.stale = set()

    def mutants(self):
        for file, number in sorted(self.sources):
            if file.startswith(MUTATED):
                line = (self.variant.tree / file).read_text().splitlines()[number - 1]
                yield from mutants_of(file, number, line)

    def outcome(self, mutant):
        path, place = self.variant.tree / mutant.file, (mutant.file, mutant.line)
        text = path.read_text()
        lines = text.split("\n")
        lines[mutant.line - 1] = mutant.after
        path.write_text("\n".join(lines))
        try:
            self.variant.rebuild(self.stale | self.sources[place])
        except subprocess.CalledProcessError:
            self.stale |= self.sources[place]
            return "not C"
        finally:
            path.write_text(text)
        self.stale = set(self.sources[place])
        return "caught" if self._caught(mutant.file, self.tests[place]) else "missed"

    def _caught(self, file, tests):
        def promise(test):
            return (0.3 + self.kills[file, test] + self.kills[test] / 10) / self.cost_s[test]

        for test in sorted(tests, key=promise, reverse=True):
            if not passes(self.variant, [test], 3 + 2 * self.cost_s[test]):
                self.kills.update([(file, test), test])
                return True
        return False


def area_of(file):
    return "auto" if file.startswith("csrc/search/auto") else file.split("/")[1]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--sample", type=int, default=150, help="how many mutants to try")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("names", nargs="*", help="try only these, as an earlier run named them")
    arguments = parser.parse_args()
    trials = Trials()
    named = {mutant.name(arguments.seed): mutant for mutant in trials.mutants()}
    tally = defaultdict(Counter)
    for name in arguments.names or sorted(named)[: arguments.sample]:
        mutant = named[name]
        outcome = trials.outcome(mutant)
        tally[area_of(mutant.file)][outcome] += 1
        print(f"{name} {outcome} {mutant.file}:{mutant.line}", flush=True)
        if outcome == "missed":
            print(f"  - {mutant.before.strip()}\n  + {mutant.after.strip()}", flush=True)
    print(f"Of {len(named)} mutants:")
    for area, outcomes in sorted(tally.items()):
        print(f"{area}: {outcomes['caught']} caught, {outcomes['missed']} missed")


if __name__ == "__main__":
    main()
