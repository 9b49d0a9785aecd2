"""Planning a running batch anew."""
