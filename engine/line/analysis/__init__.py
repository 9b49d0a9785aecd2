"""Questions about a line that take more than one solve, or look into its schedule."""
