"""A warehouse's output."""
