"""Free placement of machines on a floor."""
