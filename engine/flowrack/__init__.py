"""Flow racks."""
