"""Descriptions to start from; `timeway example` writes them out."""
