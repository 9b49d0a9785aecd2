"""The inner loops of slotting. Cython compiles each module with the types in its .pxd; they also run as is."""
