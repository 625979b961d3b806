"""The public names, one fact a line.

To add the new ones to names.txt and paths.txt: python -m tests.compatibility.names
"""

import argparse
import enum
import inspect
import re
from importlib import import_module
from pathlib import Path

import numpy as np
from flight._core import ffi, lib

from ground_sim.cli import COMMANDS
from ground_sim.sil.records import LAYOUTS

RELEASED = Path(__file__).with_name("names.txt")
RELEASED_PATHS = RELEASED.with_name("paths.txt")
HEADERS = sorted((Path(__file__).parents[2] / "csrc/include").glob("*.h"))

# Each with all that it exports, or with the names that the manual uses.
MODULES = {
    "flight": None,
    "ground_sim": None,
    "ground_sim.sil": None,
    "ground_sim.simulate": None,
    "ground_sim.examples": ["example_path"],
    "ground_sim.model": ["plan_timeline", "power_at"],
    "ground_sim.onboard": ["ephemeris_table"],
    "ground_sim.problem": ["build_problem", "core_model", "core_state"],
    "ground_sim.sil.sources": ["ROOT"],
}


def c_facts(header):
    code = re.sub(r"/\*.*?\*/", "", header.read_text(), flags=re.DOTALL)
    for name, parameters in re.findall(r"#define (SLP_\w+)\((.*?)\)", code, re.DOTALL):
        yield f"{header.name}: macro {name} of {parameters.count(',') + 1}"
    for name in sorted({*re.findall(r"\b(?:SLP|slp)_\w+", code)} & {*dir(lib)}):
        if isinstance(value := getattr(lib, name), int):
            yield f"C: {name} = {value}"
        else:
            yield f"{header.name}: {ffi.getctype(ffi.typeof(value), name)}"
    for name in re.findall(r"typedef struct (\w+) \{", code):
        for place, (member, field) in enumerate(ffi.typeof(name).fields):
            yield f"{header.name}: {name} member {place} is {ffi.getctype(field.type, member)}"


def call_facts(name, function):
    """A new parameter adds a line, unless it is required or moves another."""
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    yield f"{name} needs ({', '.join(p.name for p in parameters if p.default is p.empty)})"
    for place, each in enumerate(parameters):
        how = "by keyword" if each.kind == each.KEYWORD_ONLY else f"at {place}"
        yield f"{name} takes {each.name} {how}"


def python_facts(name, value):
    yield name
    if isinstance(value, np.dtype):
        yield from (f"{name} field {i} is {each}" for i, each in enumerate(value.names))
    elif isinstance(value, enum.EnumType):
        yield from (f"{name}.{each.name} = {each.value}" for each in value)
    elif inspect.isclass(value):
        yield from (f"{name} is a {base.__name__}" for base in _exception_bases(value))
        for member, each in inspect.getmembers(value, inspect.isroutine):
            ours = getattr(each, "__module__", "") and each.__module__.startswith(tuple(MODULES))
            if ours and (member == "__init__" or not member.startswith("_")):
                yield from call_facts(f"{name}.{member}", each)
    elif inspect.isfunction(value):
        yield from call_facts(name, value)
    elif isinstance(value, tuple | dict):
        yield from (f"{name} has {each}" for each in value)


def _exception_bases(kind):
    return [base for base in kind.__mro__[1:-2] if issubclass(base, Exception)]


def command_facts(command):
    parser, name = argparse.ArgumentParser(add_help=False), f"slewplan {command}"
    import_module(f"ground_sim.cli.{command}").add_arguments(parser)
    actions = parser._actions
    words = [action for action in actions if not action.option_strings]
    options = [
        action.option_strings[-1] for action in actions if action.required and action not in words
    ]
    yield f"{name} needs {sum(word.nargs is None for word in words)} words and {options}"
    for action in actions:
        for flag in action.option_strings or [f"word {words.index(action)}"]:
            yield f"{name} {flag}{' VALUE' if action.option_strings and action.nargs != 0 else ''}"
            yield from (f"{name} {flag} may be {choice}" for choice in action.choices or ())


def public_values():
    """By the path that imports each."""
    modules = ((import_module(path), path, names) for path, names in MODULES.items())
    return {
        f"{path}.{name}": getattr(module, name)
        for module, path, names in modules
        for name in names or module.__all__
    }


def public_facts():
    facts = {fact for header in HEADERS for fact in c_facts(header)}
    for path, value in public_values().items():
        facts.update(python_facts(path, value))
    for command in COMMANDS:
        facts.update(command_facts(command))
    for name, layout in LAYOUTS.items():
        facts.add(f"record {name} = {layout.code}")
        for place, field in enumerate(layout.fields):
            facts.add(f"record {name} field {place} is {field.name} {field.type} x {field.count}")
    return facts


def released_facts():
    return set(RELEASED.read_text().splitlines())


def broken_facts():
    """The number of the release is the one thing that is meant to change."""
    lost = released_facts() - public_facts()
    return sorted(fact for fact in lost if not fact.startswith("C: SLP_VERSION_"))


def add_lines(path, lines):
    lines = {*path.read_text().splitlines(), *lines}
    path.write_text("".join(f"{line}\n" for line in sorted(lines)))


if __name__ == "__main__":
    add_lines(RELEASED, public_facts())
    add_lines(RELEASED_PATHS, public_values())
