"""Planning life tests and inspections."""
