"""Small wrong changes to one line of C."""

import hashlib
import re
from typing import NamedTuple

# clang-format puts spaces round every binary operator, and round no other.
OPERATORS = {
    **{"<": "<=", "<=": "<", ">": ">=", ">=": ">", "==": "!=", "!=": "==", "&&": "||", "||": "&&"},
    **{"+": "-", "-": "+", "*": "/", "/": "*", "<<": ">>", ">>": "<<", "&": "|", "|": "&"},
    **{"+=": "-=", "-=": "+=", "|=": "&=", "&=": "|="},
}
WORDS = {"true": "false", "false": "true", "slp_min": "slp_max", "slp_max": "slp_min"}
RULES = (
    (rf"(?<= )({'|'.join(map(re.escape, OPERATORS))})(?= |$)", OPERATORS.get),
    (rf"\b({'|'.join(WORDS)})\b", WORDS.get),
    (r"(?<![\w.])\d+(?=U?\b)(?!\] = \{)", lambda number: str(int(number) + 1)),
    (r"!(?=[\w(])", lambda _: ""),
    # A whole assignment, count or call.
    (r"(?<=    )(?:\(void\)\w+\(|\w+\(|[\w*(][^ ]*(?: [-+|&]?= |\+\+|--)).*;$", lambda _: ";"),
)


class Mutant(NamedTuple):
    file: str
    line: int
    before: str
    after: str

    def name(self, seed):
        """Random, but the same wherever the line moves to in its file."""
        text = f"{seed} {self.file} {self.before.strip()} {self.after.strip()}"
        return hashlib.sha256(text.encode()).hexdigest()[:8]

    def apply(self, tree):
        lines = (tree / self.file).read_text().split("\n")
        lines[self.line - 1] = self.after
        (tree / self.file).write_text("\n".join(lines))


def mutants_of(file, number, line):
    # A function's head has only the sizes of arrays, which mean nothing there.
    code = line.split("/*")[0].rstrip() if line.startswith(" ") else ""
    for pattern, change in RULES:
        for match in re.finditer(pattern, code):
            changed = code[: match.start()] + change(match[0]) + code[match.end() :]
            yield Mutant(file, number, line, changed)
