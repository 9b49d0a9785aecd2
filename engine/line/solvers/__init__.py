"""From a problem to its best schedule."""
