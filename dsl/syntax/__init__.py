"""Text to its syntax tree."""
