"""A small block of every kind."""

_ROUTE = "recipe Part { Load; Bath 30..40; Unload }"
_DIP = f"station Load; tank Bath; station Unload; travel empty 2 s loaded 10 s; {_ROUTE}"
_RAIL = "station Load at 0 m; tank Bath at 2 m; station Unload at 4 m; hoists 2 { speed 1 m/s; lift 2 }; clearance 1 m"
_PARTS = "machines A B C; part P volume 5: A C B; part Q: B A"
_SIZES = "machine A size 1 x 2 m; machine B size 1 x 1 m; machine C size 2 x 1 m"

TEXTS = {
    "cycle": f"param n = 2\nline Dip {{ {_DIP}; cycle $n Part }}",
    "impossible": f"line Dip {{ {_DIP}; cycle Part every 50 s }}",
    "rail": f"line Rail {{ {_RAIL}; {_ROUTE}; cycle Part }}",
    "batch": f"line Day {{ {_DIP}; batch {{ Late: Part in Bath for 50 s; Stock: 2 x Part due 100 }} }}",
    "conveyor": "conveyor Dock { pallets A B B C A; grip 3; window 6 }",
    "flowrack": "flowrack Store { lane 1 2 9; lane 8 10 4; demand 1 of 9, 2 of 10 }",
    "warehouse": "warehouse Main { across 60 s; along 40 s; up 30 s }",
    "sites": f"workshop Shop {{ {_PARTS}; sites {{ S1: 0 1 2; S2: 1 0 1; S3: 2 1 0 }} }}",
    "cells": f"workshop Shop {{ {_PARTS}; cells }}",
    "floor": f"workshop Shop {{ {_PARTS}; {_SIZES}; floor 3 x 2 m {{ grid 1 m }} }}",
    "store": "workshop Shop { store { bin B1 at 1 m; bin B2 at 4 m; items A B; order A B; order B } }",
}
OPTIONS = {"workers": 1, "work_limit": 0.005, "time_limit": 600}
