"""Finds in a LEON3 image the back-to-back stores of Gaisler's note GRLIB-TN-0009.

Two sequences can leave stale data in the cache of a GR712RC, UT699 or UT700: a double-word store
and then any store; or a smaller store, one instruction that is no load or store, and any store.
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

from ground_sim.sil.images import run_tool
from ground_sim.sil.ports import Port

_WORD_BYTES = 4
_LINE = re.compile(r"^ *([0-9a-f]+):\t((?:[0-9a-f]{2} ){4})", re.MULTILINE)

# Fields of a SPARC V8 instruction. They are read from the bits, as many stores have aliases.
_BRANCH, _CALL, _ARITHMETIC, _MEMORY = range(4)
_INTEGER_BRANCH, _ALWAYS, _JUMP_AND_LINK = 2, 8, 0x38
_STORE_MASK, _STORE, _DOUBLE = 0b1100, 0b0100, 0b11


@dataclass(frozen=True)
class _Instruction:
    address: int
    word: int

    def bits(self, low: int, count: int) -> int:
        return self.word >> low & (1 << count) - 1

    @property
    def uses_memory(self) -> bool:
        return self.bits(30, 2) == _MEMORY

    @property
    def stores(self) -> bool:
        return self.uses_memory and self.bits(19, 6) & _STORE_MASK == _STORE

    @property
    def stores_double(self) -> bool:
        return self.stores and self.bits(19, 2) == _DOUBLE

    @property
    def jumps_by_register(self) -> bool:
        return self.bits(30, 2) == _ARITHMETIC and self.bits(19, 6) == _JUMP_AND_LINK

    @property
    def branches(self) -> bool:
        return self.bits(30, 2) == _BRANCH and self.bits(22, 3) == _INTEGER_BRANCH

    @property
    def skips_delay_slot(self) -> bool:
        """`ba,a`, whose annulled slot parts what is before it from what is at its target."""
        return self.branches and self.bits(25, 4) == _ALWAYS and self.bits(29, 1) == 1

    def after_delay_slot(self) -> list[int]:
        """Where execution may go once the instruction after this one has run."""
        onward = [self.address + 2 * _WORD_BYTES]
        if self.bits(30, 2) == _CALL:
            return [self._target(30)]
        if self.branches and not self.skips_delay_slot:
            return [self._target(22), *([] if self.bits(25, 4) == _ALWAYS else onward)]
        return onward

    def _target(self, width: int) -> int:
        words = self.bits(0, width) - (self.bits(width - 1, 1) << width)
        return (self.address + _WORD_BYTES * words) % 2**32


def back_to_back_stores(port: Port, image: Path) -> list[int]:
    """The address of each store that begins one of the sequences."""
    return risky_stores(run_tool(f"{port.tool_prefix}objdump", "-d", "-z", image))


def risky_stores(disassembly: str) -> list[int]:
    """The same, from the output of `objdump -d`. It follows branches and calls."""
    code = {
        int(address, 16): _Instruction(int(address, 16), int(word.replace(" ", ""), 16))
        for address, word in _LINE.findall(disassembly)
    }

    def following(this: _Instruction) -> list[_Instruction]:
        if this.skips_delay_slot:
            return []
        before = code.get(this.address - _WORD_BYTES)
        places = before.after_delay_slot() if before else [this.address + _WORD_BYTES]
        return [code[place] for place in places if place in code]

    def is_risky(store: _Instruction) -> bool:
        before = code.get(store.address - _WORD_BYTES)
        if before and before.jumps_by_register:
            return True  # what runs after this delay slot cannot be known
        if store.stores_double:
            return any(second.stores for second in following(store))
        between = [second for second in following(store) if not second.uses_memory]
        return any(third.stores for second in between for third in following(second))

    return [address for address, each in code.items() if each.stores and is_risky(each)]
