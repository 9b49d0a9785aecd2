"""A conveyor's tables."""

from timeway.dsl.conveyor.block import Conveyor
from timeway.engine.conveyor.result import ConveyorResult
from timeway.reports.conveyor_figures import picks
from timeway.tables import Table, Tables

_PICKS = ("Trip", "Destination", "Load", "First pallet's position", "Pallet (from 0)")


def tables(conveyor: Conveyor, result: ConveyorResult) -> Tables:
    rows = (
        (trip, pick.destination, len(pick.places), pick.position, place)
        for trip, pick in enumerate(picks(conveyor, result), 1)
        for place in pick.places
    )
    figures = {"Trips": result.objective, "Pallets": len(conveyor.pallets), "Grip": conveyor.grip}
    return Tables(figures | {"Window": conveyor.window}, Table("Picks", _PICKS, rows))
