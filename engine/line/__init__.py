"""Hoist scheduling: one neutral model, its solvers, a verifier and the analyses."""
