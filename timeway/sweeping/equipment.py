"""Varying how much of a plant is in use, as `hoists.RAIL`, `baths.GROUP` or `resources.NAME`, with no `param`."""

from collections.abc import Iterable, Mapping, Sequence

from attrs import asdict

from timeway.dsl.faults import did_you_mean, error
from timeway.dsl.line.block import Line
from timeway.dsl.reading import Block
from timeway.dsl.syntax.parameters import folded
from timeway.engine.line.analysis import designs

# What follows the dot, for each word before it.
_OWNERS = {"hoists": "rail", "baths": "group", "resources": "resource"}


def is_equipment(name: str) -> bool:
    """No parameter has a dot in its name."""
    word, dot, _ = folded(name).partition(".")
    return bool(dot) and word in _OWNERS


def declared_in(block: Block) -> dict[str, int]:
    """Each name that can be varied, with the count that is declared. A line with no rails is its own rail."""
    if not isinstance(block, Line):
        return {}
    counts = asdict(designs.declared(block))
    return {f"{word}.{owner}": count for word in _OWNERS for owner, count in counts[word].items()}


def spellings(name: str, block: Block) -> list[str]:
    """The block's names that this one may mean. Case counts only where it tells two apart."""
    word, _, owner = name.strip().partition(".")
    wanted, known = f"{folded(word)}.{owner.strip().strip(chr(34))}", declared_in(block)
    return [wanted] if wanted in known else [each for each in known if folded(each) == folded(wanted)]


def spelled(name: str, block: Block) -> str:
    if len(found := spellings(name, block)) == 1:
        return found[0]
    known = found or list(declared_in(block))
    advice = f"; it can vary {', '.join(known[:12])}" if known else ""
    owner = _OWNERS[folded(name).partition(".")[0]]
    message = f"cannot vary {name[:40]}: {block.kind} {block.name} has no such {owner}"
    raise error("unknown-name", message + (did_you_mean(name, known) or advice))


def check_counts(name: str, values: Iterable[str]) -> None:
    if odd := [
        value for value in values if not (value.isascii() and value.isdigit() and len(value) < 7 and int(value))
    ]:
        raise error("range", f"cannot vary {name}: {odd[0][:40]} is not a whole number of 1 or more")


def check_declared(line: Block, counts: Mapping[str, Sequence[str]]) -> None:
    """What is declared is the most that may be used: another bath or hoist would need a place."""
    known = declared_in(line)
    for name, values in counts.items():
        name, most = spelled(name, line), max(map(int, values))
        if most > known[name] and not name.startswith("resources."):
            have = f"{known[name]} {'open' if name.startswith('baths.') else 'declared'}"
            raise error("range", f"cannot vary {name} to {most}: the line has {have}; declare the most to be tried")


def equipped(block: Block, counts: Mapping[str, str]) -> tuple[Block, list[str]]:
    """The line with so much in use, and words for what is kept. Raises InputError if that is no sound line."""
    if not counts:
        return block, []
    check_declared(block, {name: [count] for name, count in counts.items()})
    assert isinstance(block, Line)
    wanted = declared_in(block) | {spelled(name, block): int(count) for name, count in counts.items()}
    hoists, baths, kept = {}, {}, []
    for rail, own in designs.rails(block).items():
        hoists[rail] = next(designs.hoist_choices(own, count := wanted[f"hoists.{rail}"]))
        if count < len(own):
            kept.append(f"{rail} keeps {', '.join(hoists[rail])}, with the reach of all its hoists")
    for group in (group.name for group in block.groups):
        baths[group] = tuple(bath.name for bath in block.baths(group))
        if (count := wanted[f"baths.{group}"]) < len(baths[group]):
            baths[group] = next(designs.bath_choices(block, group, count))
            kept.append(f"{group} keeps {', '.join(baths[group])}")
    units = {resource.name: wanted[f"resources.{resource.name}"] for resource in block.resources}
    return designs.built(block, hoists, baths, units), kept
