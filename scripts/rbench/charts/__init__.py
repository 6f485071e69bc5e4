"""Chooses the charts for a set of runs, and has gnuplot draw them."""
