"""Workshop layout: machines on sites or on a floor, cells, and store slotting."""
