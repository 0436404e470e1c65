"""What is: the project, lifetime laws, the structure of a system and its probabilities."""
