"""The inner loops of placement on sites. Cython compiles each with the types in its .pxd; they also run as is."""
