"""Finds the binaries, plans their runs, makes them and saves them."""
