"""Edits: functions from a project or diagram to a new one, which refuse what is not legal."""
