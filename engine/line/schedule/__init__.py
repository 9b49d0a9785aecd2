"""A time and a mode for each move, and all that follows from them."""
