"""What the tests miss of a sample of faults in some parts of the core.

Run as python -m tests.assurance.mutation. Each mutant first meets a few seconds of the tests most
likely to catch it. Those that are left meet all their part's tests
together, and halving finds the culprits.
"""

import argparse
import subprocess
import sys
from collections import Counter, defaultdict
from typing import NamedTuple

from tests.assurance import ordered
from tests.assurance.mutants import mutants_of
from tests.assurance.variant import COVERAGE, Variant


class Part(NamedTuple):
    """How the paths of its sources begin under csrc, and those of its tests under tests."""

    sources: str
    tests: str

    def has_source(self, path):
        return path.startswith(tuple(f"csrc/{each}" for each in self.sources.split()))

    def has_test(self, path):
        return path.startswith(tuple(f"tests/{each}" for each in self.tests.split()))


PARTS = {
    "model": Part(
        "model/ search/genetic/",
        "csrc/model csrc/search csrc/geometry csrc/planner csrc/attitude csrc/orders "
        "csrc/downlinks ground_sim/reference",
    ),
    "auto": Part("search/auto/", "csrc/search"),
    "executive": Part("executive/ segment/", "csrc/executive csrc/segment"),
    "wheels": Part(
        "model/wheels planner/wheels attitude/polytope attitude/twist",
        "csrc/attitude/test_wheels csrc/attitude/test_turns csrc/executive/test_wheels",
    ),
    "panels": Part(
        "model/panels/ planner/panels attitude/sunward",
        "csrc/model/test_panels csrc/attitude/test_sun_home csrc/executive/test_panels",
    ),
    "downlinks": Part(
        "model/downlinks/ model/access/contacts planner/downlinks planner/files", "csrc/downlinks"
    ),
}
FIRST_TRY_S = 3
OPTIMISED = ("-O1",)


def file_of(test):
    return test.split("::")[0]


class Trials:
    def __init__(self, variant, part):
        """Learns which of the part's test files run each of its lines."""
        self.variant, self.stale = variant, set()
        self.costs_s, self.kills, self.files = {}, Counter(), defaultdict(set)
        tree, sources = variant.tree, list(filter(part.has_source, variant.sources))
        paths = sorted(str(path.relative_to(tree)) for path in tree.glob("tests/**/test_*.py"))
        variant.flags = COVERAGE
        variant.rebuild(sources)
        for tests in filter(part.has_test, paths):
            failed, costs_s = ordered.run(tree, [tests])
            if failed:
                sys.exit(f"{failed} fails with no mutant")
            self.costs_s |= costs_s
            for source, file, line in variant.take_counts(sources):
                if file == source:
                    self.files[file, line["line_number"]] |= {tests} if line["count"] else set()
        variant.flags = OPTIMISED
        variant.rebuild(sources)

    def mutants(self):
        for file, number in sorted(self.files):
            line = (self.variant.tree / file).read_text().splitlines()[number - 1]
            yield from mutants_of(file, number, line)

    def first_failure(self, mutants, tests):
        """With all these mutants at once. Raises `CalledProcessError` if they do not compile."""
        tree = self.variant.tree
        texts = {mutant.file: (tree / mutant.file).read_text() for mutant in mutants}
        self.stale |= set(texts)
        try:
            for mutant in mutants:
                mutant.apply(tree)
            self.variant.rebuild(self.stale)
            self.stale = set(texts)
            files = sorted({file_of(test) for test in tests})
            return ordered.run(tree, files, {test: self.costs_s[test] for test in tests})[0]
        finally:
            for file, text in texts.items():
                (tree / file).write_text(text)

    def survives_first_try(self, mutant):
        def promise(test):
            kills = self.kills[mutant.file, test] + self.kills[test] / 5
            reach = 1 if file_of(test) in self.files[mutant.file, mutant.line] else 1e-6
            return reach * (0.02 + kills) / (0.1 + self.costs_s[test])

        tests, left_s = [], FIRST_TRY_S
        for test in sorted(self.costs_s, key=promise, reverse=True):
            if left_s > 0:
                tests.append(test)
                left_s -= self.costs_s[test]
        failed = self.first_failure([mutant], tests)
        self.kills.update([(mutant.file, failed), failed])
        return failed is None

    def culprits(self, mutants, test):
        if not mutants or not self.first_failure(mutants, [test]):
            return []
        if len(mutants) == 1:
            return mutants
        return self.culprits(mutants[::2], test) + self.culprits(mutants[1::2], test)

    def survivors(self, mutants):
        tests = sorted(self.costs_s, key=lambda test: (-self.kills[test], -self.costs_s[test]))
        while mutants and tests and (failed := self.first_failure(mutants, tests)):
            caught = self.culprits(mutants[::2], failed) + self.culprits(mutants[1::2], failed)
            mutants = [mutant for mutant in mutants if mutant not in caught]
            tests = tests[tests.index(failed) + 1 :]
            print(f"{len(caught)} more caught by {failed}", flush=True)
        return mutants


def try_part(variant, name, arguments):
    trials = Trials(variant, PARTS[name])
    named = {mutant.name(arguments.seed): mutant for mutant in trials.mutants()}
    names = [each for each in arguments.names if each in named] if arguments.names else None
    chosen = [
        named[each] for each in (sorted(named)[: arguments.sample] if names is None else names)
    ]
    tried, left = 0, []
    for mutant in {(each.file, each.line): each for each in chosen}.values():  # one to a line
        try:
            survives = trials.survives_first_try(mutant)
        except subprocess.CalledProcessError:
            continue
        tried += 1
        left += [mutant] * survives
        print(mutant.name(arguments.seed), "is left" if survives else "is caught", flush=True)
    left = trials.survivors(left)
    variant.rebuild(trials.stale)
    for mutant in sorted(left):
        print(f"{mutant.name(arguments.seed)} {mutant.file}:{mutant.line}")
        print(f"  - {mutant.before.strip()}\n  + {mutant.after.strip()}")
    print(
        f"{name}: {len(left)} missed of {tried} tried, of {len(named)} that there are", flush=True
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--part", choices=PARTS, action="append", help="by default each in turn")
    parser.add_argument("--sample", type=int, default=30, help="how many mutants of each part")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("names", nargs="*", help="try only these, as an earlier run named them")
    arguments = parser.parse_args()
    variant = Variant("mutated", OPTIMISED)
    for name in arguments.part or PARTS:
        try_part(variant, name, arguments)


if __name__ == "__main__":
    main()
