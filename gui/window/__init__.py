"""The main window, and the commands on whole projects."""
