"""Conveyor picking."""
