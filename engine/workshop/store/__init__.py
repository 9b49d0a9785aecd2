"""Slotting a store: a bin for each item."""
