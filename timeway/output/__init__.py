"""Results as terminal text, tables, pages and drawings, with a folder for each kind of block."""
