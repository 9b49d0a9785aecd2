"""Machines onto given sites: the quadratic assignment problem."""
