"""Any file of tables as sheets of cells, and the words that head their columns."""
