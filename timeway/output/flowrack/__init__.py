"""A flow rack's output."""
