"""What-if studies: one block solved for every combination of some parameters' values."""
