"""The inner loops of placing machines on sites. Cython compiles each with the types in its .pxd; they also run as is."""
