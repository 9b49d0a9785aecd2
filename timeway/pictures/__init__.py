"""Results as a page, a drawing or a notebook's output. Each kind of block has a module that gives its `Picture`."""

from collections.abc import Iterable, Sequence

from attrs import frozen

from timeway.pictures.drawing import Drawing
from timeway.pictures.markup import Content


@frozen
class Headline:
    """One of the figures at the top, such as `Headline("Cycle time", "412", "s", "for 3 carriers")`."""

    label: str
    value: str
    unit: str = ""
    detail: str = ""


@frozen
class Section:
    """`lead` tells how to read it. One that is not `printed` is for the screen alone."""

    title: str
    lead: str
    content: Content
    printed: bool = True


@frozen(kw_only=True)
class Picture:
    """A page has the `sections`, and an SVG file the `drawings`. Each is read once, and only if it is wanted."""

    headlines: Sequence[Headline] = ()
    alarms: Sequence[str] = ()
    sections: Iterable[Section] = ()
    drawings: Iterable[Drawing] = ()
    assets: Sequence[str] = ()  # the names of its own style sheets and scripts, in assets/
