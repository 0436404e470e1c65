"""Plots of a result's data, on screen and on paper."""
