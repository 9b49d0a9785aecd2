"""Text to checked, frozen objects."""
