"""One way to every figure of a diagram: exact, or exact with simulated pieces, or all simulated."""
