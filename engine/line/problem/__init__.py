"""A line in ticks, worked out once: what every solver, heuristic and analysis starts from."""
