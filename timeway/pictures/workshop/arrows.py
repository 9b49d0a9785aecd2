"""Flows as arrows that are as thick as their flow."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from timeway.dsl.workshop.block import Workshop
from timeway.engine.workshop.flows import streams
from timeway.pictures import Section
from timeway.pictures.figures import rounded
from timeway.pictures.lettering import tip
from timeway.pictures.markup import Markup, join, tag
from timeway.pictures.parts import table
from timeway.pictures.workshop.curves import SAMPLE, End, Router, arrow

ASSETS = ("flows.css", "flows.js")
_FEW, _MOST_DRAWN, _MOST_LISTED = 48, 80, 500
_THINNEST, _OPACITY = 0.7, 0.72


class Flows:
    """All that goes from one machine to another, by any means, the heaviest first."""

    def __init__(self, shop: Workshop) -> None:
        self.names = [machine.name for machine in shop.machines]
        totals: dict[tuple[int, int], float] = defaultdict(float)
        for stream in streams(shop):
            if stream.source != stream.target:
                totals[stream.source, stream.target] += stream.amount
        self.amounts = sorted(totals.items(), key=lambda flow: (-flow[1], sorted(flow[0])))
        self.shown = dict(self.amounts[: _FEW if len(self.names) <= _FEW else _MOST_DRAWN])
        self.thickest = 10 if len(self.shown) < _FEW else 6

    @property
    def lead(self) -> str:
        if len(self.shown) == len(self.amounts):
            return "An arrow is as thick as its flow." * bool(self.shown)
        share = sum(self.shown.values()) / sum(amount for _, amount in self.amounts)
        return (
            f"An arrow is as thick as its flow. The heaviest {len(self.shown)} of {len(self.amounts):,} flows are "
            f"drawn; they carry {share:.1%} of the total."
        )

    def drawn(self, outputs: Mapping[str, End], inputs: Mapping[str, End], router: Router) -> Markup:
        """Equal flows there and back, between the same two points, share an arrow with two heads."""
        arrows = []
        for (source, target), amount in self.shown.items():
            one, other = self.names[source], self.names[target]
            both = self.shown.get((target, source)) == amount and all(outputs[n] == inputs[n] for n in (one, other))
            if both and source > target:
                continue
            details = tip(f"{one} {'↔' if both else '→'} {other}", f"flow {rounded(amount)}" + " each way" * both)
            shape = arrow(router.between(outputs[one], inputs[other]), self._thickness(amount), both)
            arrows.append(tag("g", details, shape, data_joins=f"{source} {target}", opacity=_OPACITY))
        return join(arrows)

    def samples(self) -> Iterator[tuple[Markup, str]]:
        """For a legend: the heaviest flow, and the lightest that is thick enough to be drawn to scale."""
        true = [amount for amount in self.shown.values() if self._thickness(amount) > _THINNEST]
        for amount in true[:1] + [lightest for lightest in true[-1:] if lightest < 0.8 * true[0]]:
            yield tag("g", arrow(SAMPLE, self._thickness(amount)), opacity=_OPACITY), f"Flow of {rounded(amount)}"

    def listed(self) -> Iterator[Section]:
        if self.amounts:
            total = sum(amount for _, amount in self.amounts)
            rows = (
                (self.names[source], self.names[target], amount, f"{amount / total:.1%}")
                for (source, target), amount in self.amounts[:_MOST_LISTED]
            )
            lead = f"The heaviest {_MOST_LISTED}." if len(self.amounts) > _MOST_LISTED else "The heaviest first."
            yield Section("Flows", lead, table(("From", "To", "Flow", ">Share"), rows))

    def _thickness(self, amount: float) -> float:
        return max(_THINNEST, self.thickest * amount / self.amounts[0][1])
