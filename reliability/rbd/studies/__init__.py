"""The studies of a diagram. Each asks the evaluation, and presents what it answers."""
