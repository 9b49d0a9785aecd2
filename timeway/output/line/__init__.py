"""A line's output. All of it reads a Schedule."""
