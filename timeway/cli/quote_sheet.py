"""`timeway size --throughput N --out PATH`."""

from collections.abc import Callable, Sequence

from timeway.cli import outputs
from timeway.cli.console import Exit
from timeway.dsl.faults import Fault
from timeway.dsl.line.block import Line
from timeway.engine.control import Options
from timeway.engine.line.analysis.designs import Quote
from timeway.output.line import quote


class QuoteSheet:
    """Gathers each line's quote for the files. A path that cannot be written is refused before any search."""

    def __init__(self, out: Sequence[str], inputs: Sequence[str], search: Callable[[Line, Options], Quote]) -> None:
        for path in out:
            quote.check(path)
            outputs.check(path, inputs)
        self.out, self.search = out, search
        self.quoted: list[tuple[Line, Quote]] = []

    def answer(self, line: Line, options: Options) -> Quote:
        self.quoted.append((line, found := self.search(line, options)))
        return found

    def keep(self, faults: list[Fault]) -> Exit:
        def put(path: str) -> None:
            if any(found.designs for _, found in self.quoted) or not outputs.keeps(path, faults):
                outputs.replace(path, quote.rendered(path, self.quoted))

        return outputs.each(self.out if self.quoted else (), faults, put)
