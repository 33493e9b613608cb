"""The joint density of states and data, for NumPy and JAX alike."""
