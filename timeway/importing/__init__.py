"""Station, hoist and recipe tables, as people keep them, to the text of a line."""
