def cells_faults(shop):
    return ()
