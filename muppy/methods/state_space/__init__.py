"""The state-space model, as in SAM: N and F are random effects."""
