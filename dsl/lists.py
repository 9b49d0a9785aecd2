"""Lists that bring in new names, as a lane's products do.

Nothing else says which names exist, so a count or a stray word in such a list would pass for one more name.
"""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from timeway.dsl import limits
from timeway.dsl.faults import Fault, error
from timeway.dsl.terms import Terms
from timeway.dsl.writing import quoted

# A letter for each sort of bare word. Any other name is a `w`, and one with its count is a `c`.
_SORT = re.compile(
    r"(?P<n>[1-9][0-9]?)|(?P<N>[1-9][0-9]{2,3})|(?P<x>[xX])|(?P<b>[0-9]+[x×*])|(?P<a>x[0-9]+)"
    r"|(?P<o>(?i:of))|(?P<l>and|then|times|to|thru|through)"
    r"|(?P<g>[0-9]+(?:[×*][^\W\d]|x[A-Z]).*|.*[^\W\d][×*][0-9]+)|(?P<r>.*\w(?:\.\.+|->|→)\w.*)"
)
# Where a sort stands as no name would. `!` starts a list that has commas, and `.` ends every list.
_STRAY = re.compile(
    r"(?<=[nNw])[xo](?=[nN])|(?<=[nN])[xo](?=w)|(?<=w)o(?=w)|(?<=.)(?<!!)l(?=[^,.])|[gr]"
    r"|b(?=w)|(?<=w)a"  # 3x Milk; Milk x3
    r"|(?<=[!,])[nN](?=w[,.])|(?<=[!,]w)[nN](?=[,.])"  # 3 Milk, Cream; Milk 3, Cream
)
_PAIRS = re.compile(r"c*+(?:nwc*+)++\.")  # 3 Milk 2 Cream


class NewNames:
    """A block's lists. A word that looks out of place is refused, unless the block uses it as a name elsewhere."""

    def __init__(self) -> None:
        self._shown: set[str] = set()
        self._strays: list[list[tuple[str, Fault]]] = []

    def counted(self, terms: Terms, entries: Sequence[Sequence[Any]]) -> list[tuple[str, int]]:
        """Each name with its count, from a count token or None and a name token each."""
        self._note(terms, entries, "list only names, or counts as in `3 of A`")
        return [(terms.name(name), 1 if count is None else _count(terms, count)) for count, name, *_ in entries]

    def plain(self, terms: Terms, names: Sequence[Any]) -> None:
        """Notes a list in which each name stands once."""
        self._note(terms, [(None, name) for name in names], "list only names, each once, as in `A1 A2 B`")

    def used(self, names: Iterable[str]) -> None:
        """Notes names from places where nothing but a name can stand."""
        self._shown.update(map(_family, set(names)))

    def faults(self) -> list[Fault]:
        """One for each list at most."""
        unsettled = ([fault for family, fault in strays if family not in self._shown] for strays in self._strays)
        return [faults[0] for faults in unsettled if faults][: limits.FAULTS]

    def _note(self, terms: Terms, entries: Sequence[Sequence[Any]], advice: str) -> None:
        text, shape, names, end = terms.statement.span.text, [], {}, 0
        for count, name, *_ in entries:
            if end and "," in text[end : (count or name).start_pos]:
                shape.append(",")
            names[len(shape)], end = name, name.end_pos
            shape.append("c" if count else _sort(name))
        lead = "!" * ("," in shape)
        written = lead + "".join(shape) + "."
        strays = re.finditer("n", written) if _PAIRS.fullmatch(written) else _STRAY.finditer(written)
        doubted = {_family(name): name for name in reversed([names[s.start() - len(lead)] for s in strays])}
        if doubted:
            self._strays.append([(family, _refusal(terms, doubted[family], advice)) for family in doubted][::-1])
        else:
            self.used(map(terms.name, names.values()))


def _refusal(terms: Terms, name: Any, advice: str) -> Fault:
    message = f'`{name[:40]}` would be read as a name; {advice}. If it is a name, write "{name[:40]}"'
    return Fault("ambiguous-name", message, terms.span(name))


def _sort(word: str) -> str:
    found = _SORT.fullmatch(word) if word[:1] not in '"“”„' else None
    return (found and found.lastgroup) or "w"


def _family(name: str) -> str:
    """Where 4 is a product, 3 may well be one too."""
    sort = _sort(name)
    return f" {sort}" if sort in "nNab" else name.casefold()


def _count(terms: Terms, count: Any) -> int:
    before = terms.statement.span.text[max(0, count.start_pos - 2) : count.start_pos]
    if re.fullmatch("[0-9],", before) or re.fullmatch("0[0-9][0-9]", count):
        message = "a count is a whole number with no separator, as in `1000 of A`; after a name, put a space"
        raise error("decimal-comma", message, terms.span(count))
    if not count.isdecimal():
        raise error("range", f"a count must be a whole number, not {count[:40]}", terms.span(count))
    return int(count.lstrip("0")[:18] or 0)


def spelt(names: Iterable[str], misread: str = "") -> list[str]:
    """For writing: with quotes around whatever might look out of place."""
    sorts = [(name, _sort(name)) for name in names]
    plain = "w" if any(sort not in "nN" for _, sort in sorts) else "nN"
    return [quoted(name, misread if sort in plain else ".*") for name, sort in sorts]
