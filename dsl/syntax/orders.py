"""A store's plain orders. They are read without Lark, so a file may hold far more of them than of anything else."""

import re
from itertools import islice

from timeway.dsl import limits
from timeway.dsl.faults import Span, error

_NAME = r'\w[\w./+&()\'-]{0,99}+|"[^\s"\\$][^"\\\n\r$]{0,99}+(?<!\s)"'
NAMES = re.compile(_NAME)
ORDER = re.compile(rf"(?i:order(?:s +([1-9][0-9]{{0,5}}) *+:)?) +((?:{_NAME})(?:,? +(?:{_NAME}))*+)")
_LINE = re.compile(rf"\n[ \t]*+{ORDER.pattern}[ \t]*+(?:#[^\r\n]{{0,100}}+)?(?=\r?\n)")
_STORE = re.compile(r"store\s*+\{", re.IGNORECASE)


def allowance(text: str, file: str) -> tuple[int, int]:
    """The statements and characters that do not count towards a file's limits: orders, each alone on its line."""
    is_small = len(text) <= limits.FILE_BYTES and text.count("\n") + text.count(";") < limits.STATEMENTS // 2
    if is_small or len(text) > limits.STORE_FILE_BYTES or not (store := _STORE.search(text, 0, limits.FILE_BYTES)):
        return 0, 0
    sizes = [line.end() - line.start() for line in islice(_LINE.finditer(text, store.end()), limits.ORDERS + 1)]
    if len(sizes) > limits.ORDERS:
        raise error("limit", f"a file may have {limits.ORDERS:,} lines of orders at most", Span(file, 1, 1, 1))
    return len(sizes), sum(sizes)
