"""Multi-aisle warehouses."""
