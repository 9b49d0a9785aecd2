"""The `workshop` block: machines, the flows between them, and where they may stand."""
