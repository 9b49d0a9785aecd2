"""Checked objects to verified results. Nothing here reads text or prints."""
