"""Plain moves from another tool, as a table or as Python values, made into a result for the verifier."""
