"""The tables of the kinds other than lines: charts, routings, and lists of pallets, stock, orders and items."""
