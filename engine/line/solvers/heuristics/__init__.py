"""The one-hoist heuristics of El Amraoui (2011), chapter III. Each seeks move orders, which `course` then times."""
