"""The checks on a whole workshop."""


def checked(shop):
    return []
