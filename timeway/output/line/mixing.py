"""What a line's mix gains, and its best multiple, in the terminal."""

from timeway.dsl.line.block import Line
from timeway.engine.line.analysis.mixing import BestMultiple, Mix, MixingGain
from timeway.output.line.safety import no_schedule, section
from timeway.output.text import counted, fact, notes, number, paragraphs, table, title

_LISTED = 12  # entries of a mix


def mix_report(line: Line, answer: Mix) -> str:
    heading, gain, best = title(line.kind, line.name), answer.mixing_gain, answer.best_multiple
    remarks = list(dict.fromkeys((*gain.notes, *best.notes)))
    if best.times is None and gain.mixed is None:
        return no_schedule(heading, best.result, remarks)
    if best.times is None:
        remarks.append("no multiple has a schedule; `timeway explain` shows what stands in the way")
    mixes = len(gain.alone) > 1
    return paragraphs(
        [heading, _gain(gain) if mixes else fact("Mixing", "the cycle has one product"), *_best(line, best)],
        section("Each product alone, one carrier a cycle (s)", _alone(gain) if mixes else []),
        section("Multiples of the mix (s)", _multiples(best)),
        notes(remarks),
    )


def _gain(answer: MixingGain) -> str:
    if answer.gain is None:
        return fact("Mixing", "unknown, since a cycle time is missing", "yellow")
    verdict = f"{'saves' if answer.gain > 0 else 'costs'} {abs(answer.gain):.1%}" if answer.gain else "saves nothing"
    times = f"{_seconds(answer.mixed)} s mixed, {_seconds(answer.separate)} s apart"
    return fact("Mixing", f"{verdict}: {times} ({'proved' if answer.status == 'optimal' else 'not proved'})", bold=True)


def _best(line: Line, answer: BestMultiple) -> list[str]:
    if answer.times is None or answer.per_carrier is None:
        return [fact("Best multiple", "none is possible" if answer.status == "infeasible" else "none found", "red")]
    proof = f"{'proved' if answer.status == 'optimal' else 'not proved'} best up to {len(answer.multiples)} x"
    pace = f"{number(answer.per_carrier, 2)} s per carrier"
    facts = [fact("Best multiple", f"{answer.times} x the mix, {pace} ({proof})", bold=True)]
    cycle = answer.applied_to(line).cycle
    if answer.times > 1 and cycle and len(cycle.mix) <= _LISTED:
        mix = ", ".join(f"{count} x {_written(name)}" for name, count in cycle.mix)
        options = " in order" * cycle.in_order + (f" every {cycle.every} s" if cycle.every else "")
        facts.append(fact("To run it", f"cycle {mix}{options}"))
    return facts


def _written(name: str) -> str:
    return name if name.isidentifier() else '"' + name.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _seconds(seconds: float | None) -> str:
    return "" if seconds is None else number(seconds)


def _status(status: str, bound: float | None) -> str:
    return status + (f", bound {number(bound)}" if bound and status in ("feasible", "unknown") else "")


def _alone(answer: MixingGain) -> list[str]:
    rows = [
        (
            product.recipe,
            str(product.carriers),
            _seconds(product.cycle_time),
            _seconds(product.cycle_time and product.cycle_time * product.carriers),
            _status(product.status, product.bound),
        )
        for product in answer.alone
    ]
    return table(("Recipe", ">In the mix", ">Cycle time", ">For its carriers", "Status"), rows)


def _multiples(answer: BestMultiple) -> list[str]:
    single = answer.multiples[0].per_carrier
    return table(
        (">Mix", ">Carriers", ">Cycle time", ">Per carrier", ">Per hour", ">Saves", "Status", ""),
        (
            (
                f"{row.times} x",
                str(row.carriers),
                _seconds(row.cycle_time),
                f"{row.per_carrier:.2f}" if row.per_carrier else "",
                f"{3600 / row.per_carrier:.2f}" if row.per_carrier else "",
                _saving(single, row.per_carrier),
                _status(row.status, row.bound),
                f"{counted(row.times // row.copies_of, 'run')} of {row.copies_of} x"
                if row.copies_of
                else "best" * (row.times == answer.times),
            )
            for row in answer.multiples
        ),
    )


def _saving(before: float | None, after: float | None) -> str:
    return f"{1 - after / before:.1%}" if before and after and before != after else ""
