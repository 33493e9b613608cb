"""ICES' reference points, from long-term simulations as its program eqsim makes them."""
