import warnings

import pytest

DEFAULTS = "[defaults]\npriority = 2\nduration_s = 5\n"


class Reader:
    """Reads a target file in a scenario that has defaults, and starts on 2020-03-24."""

    def __init__(self, folder):
        self.folder = folder

    def scenario(self, content, more=""):
        self.folder.write("targets.csv", content)
        return self.folder.load(more=DEFAULTS + more)

    def __call__(self, content, more=""):
        return self.scenario(content, more).targets

    def warned(self, content, more=""):
        """The targets, and all the warnings as one text."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            targets = self(content, more)
        return targets, "\n".join(str(each.message) for each in caught)

    def refusal(self, content, more=""):
        with warnings.catch_warnings(action="ignore"):
            return self.folder.targets_refusal(content, more=DEFAULTS + more)


@pytest.fixture
def read(folder):
    return Reader(folder)
