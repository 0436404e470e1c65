"""Redundancy allocation: which units to put into which block."""
