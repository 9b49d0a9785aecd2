"""Text in the standard style."""
