"""Batches: jobs to finish once, from the live state of a line."""
