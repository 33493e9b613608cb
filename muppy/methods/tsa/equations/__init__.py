"""What is compiled: pure functions on arrays."""
