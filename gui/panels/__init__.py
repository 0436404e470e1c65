"""Panels that show and edit the project: inspectors, the parts table and live results."""
