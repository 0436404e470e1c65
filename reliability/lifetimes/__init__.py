"""Lifetime laws, and how a single unit behaves under them."""
