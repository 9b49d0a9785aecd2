"""The inner loops of cell formation. Cython compiles each module with the types in its .pxd; they also run as is."""
