def store_faults(shop):
    return ()
