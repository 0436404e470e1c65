"""Choosing the best."""
