"""The language server. Only server.py knows pygls; the rest works on text and spans."""
