"""What the tests miss of a sample of faults in the model and the search.

Run as python -m tests.assurance.mutation. Each mutant first meets a few seconds of the tests most
likely to catch it. Those that are left meet all the tests together, and halving finds the culprits.
"""

import argparse
import subprocess
import sys
from collections import Counter, defaultdict

from tests.assurance import ordered
from tests.assurance.mutants import mutants_of
from tests.assurance.variant import COVERAGE, Variant

MUTATED = ("csrc/model/", "csrc/search/")
FOLDERS = ("model", "search", "geometry", "planner", "attitude", "orders")
TESTS = (*(f"csrc/{folder}" for folder in FOLDERS), "ground_sim/reference")
FIRST_TRY_S = 3


def file_of(test):
    return test.split("::")[0]


class Trials:
    def __init__(self, folders):
        """Learns which test files run each line, and which sources compile it."""
        self.variant = Variant("mutated", COVERAGE)
        self.costs_s, self.kills = {}, Counter()
        self.files, self.sources = defaultdict(set), defaultdict(set)
        tree = self.variant.tree
        for path in sorted(p for top in folders for p in tree.glob(f"tests/{top}/**/test_*.py")):
            tests = str(path.relative_to(tree))
            failed, costs_s = ordered.run(tree, [tests])
            if failed:
                sys.exit(f"{failed} fails with no mutant")
            self.costs_s |= costs_s
            for source, file, line in self.variant.take_counts():
                self.sources[file, line["line_number"]].add(source)
                self.files[file, line["line_number"]] |= {tests} if line["count"] else set()
        self.variant.flags, self.stale = ("-O1",), set()
        self.variant.rebuild(self.variant.sources)

    def mutants(self):
        for file, number in sorted(self.sources):
            if file.startswith(MUTATED):
                line = (self.variant.tree / file).read_text().splitlines()[number - 1]
                yield from mutants_of(file, number, line)

    def first_failure(self, mutants, tests):
        """With all these mutants at once. Raises `CalledProcessError` if they do not compile."""
        tree = self.variant.tree
        texts = {mutant.file: (tree / mutant.file).read_text() for mutant in mutants}
        changed = set().union(*(self.sources[mutant.file, mutant.line] for mutant in mutants))
        self.stale |= changed
        try:
            for mutant in mutants:
                mutant.apply(tree)
            self.variant.rebuild(self.stale)
            self.stale = changed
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


def area_of(mutant):
    return "auto" if mutant.file.startswith("csrc/search/auto") else mutant.file.split("/")[1]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--sample", type=int, default=150, help="how many mutants to try")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--auto", action="store_true", help="only `auto`, against its own tests")
    parser.add_argument("names", nargs="*", help="try only these, as an earlier run named them")
    arguments = parser.parse_args()
    trials = Trials(("csrc/search",) if arguments.auto else TESTS)
    wanted = (each for each in trials.mutants() if not arguments.auto or area_of(each) == "auto")
    named = {mutant.name(arguments.seed): mutant for mutant in wanted}
    chosen = [named[name] for name in arguments.names or sorted(named)[: arguments.sample]]
    tried, left = Counter(), []
    for mutant in {(each.file, each.line): each for each in chosen}.values():  # one to a line
        try:
            survives = trials.survives_first_try(mutant)
        except subprocess.CalledProcessError:
            continue
        tried[area_of(mutant)] += 1
        left += [mutant] * survives
        print(mutant.name(arguments.seed), "is left" if survives else "is caught", flush=True)
    left = trials.survivors(left)
    for mutant in sorted(left):
        print(f"{mutant.name(arguments.seed)} {mutant.file}:{mutant.line}")
        print(f"  - {mutant.before.strip()}\n  + {mutant.after.strip()}")
    for area, count in sorted(tried.items()):
        print(f"{area}: {sum(area_of(each) == area for each in left)} missed of {count}")
    print(f"{tried.total()} tried, of {len(named)} that there are")


if __name__ == "__main__":
    main()
