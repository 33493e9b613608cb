"""The evaluation of harvest rules by simulation."""
