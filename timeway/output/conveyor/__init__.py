"""A conveyor's output."""
