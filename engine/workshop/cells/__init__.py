"""Grouping machines and parts into cells."""

from timeway.engine.workshop.cells.solve import Formation, form_cells

__all__ = ["Formation", "form_cells"]
