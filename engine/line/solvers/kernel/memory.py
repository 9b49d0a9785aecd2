"""Raw memory for the kernel, freed with the object that owns it."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import cython
from cython.cimports.libc.stdlib import free, realloc

if TYPE_CHECKING:
    from cython.cimports.timeway.engine.line.solvers.kernel.memory import fence

_CACHE_LINE = 64


class Arena:
    """Hands out fixed arrays that live as long as it does."""

    def __cinit__(self) -> None:
        self.blocks: list[bytearray] = []

    def zeroed(self, count: int, size: int) -> Any:
        block = bytearray(count * size + _CACHE_LINE)
        self.blocks.append(block)
        address = cython.cast(cython.size_t, cython.cast(cython.p_char, block))
        start = (address + 63) & ~cython.cast(cython.size_t, 63)
        # The padding on either side, with the zero that ends a bytearray.
        fence(address, start - address)
        fence(start + count * size, address + _CACHE_LINE + 1 - start)
        return cython.cast(cython.p_void, start)

    def ints(self, count: int) -> Any:
        return cython.cast(cython.p_int, self.zeroed(count, cython.sizeof(cython.int)))

    def filled(self, values: Sequence[int]) -> Any:
        array = self.ints(len(values))
        for index in range(len(values)):
            array[index] = values[index]
        return array


class Stack:
    """A growing array of ints. Past 128 MB it sets `overflowed`, and its content is then worthless."""

    items: Any

    def __cinit__(self) -> None:
        self.size = 0
        self.capacity = 4096
        self.overflowed = False
        self.items = cython.cast(cython.p_int, realloc(cython.NULL, self.capacity * cython.sizeof(cython.int)))
        if self.items == cython.NULL:
            raise MemoryError

    def __dealloc__(self) -> None:
        free(self.items)

    def grow(self, count: int) -> Any:
        """Room for `count` more ints, 4096 at most."""
        if self.size + count > self.capacity:
            larger = cython.cast(cython.p_int, cython.NULL)
            if self.capacity < 32 << 20:
                larger = cython.cast(cython.p_int, realloc(self.items, 2 * self.capacity * cython.sizeof(cython.int)))
            if larger == cython.NULL:
                self.overflowed = True
                return self.items
            self.items = larger
            self.capacity *= 2
        self.size += count
        return self.items + self.size - count
