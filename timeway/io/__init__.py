"""Files in and out: sheets of cells, a plant's tables, another tool's moves, and JSON."""
