"""The `line` block: its objects, reader and checks."""
