"""A plant's tables to a line."""
