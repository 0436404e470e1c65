"""All that people see: the window, and the reports."""
