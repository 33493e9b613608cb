"""What all methods with a likelihood share, so that an analysis of one is written once."""
