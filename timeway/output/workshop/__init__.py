"""A workshop's output."""
