def floor_faults(shop):
    return ()
