# The survey's sigma by age from the backward model, then the forward model with one multiplier.
extends: saithe-2021.yaml
name: Icelandic saithe, reweighted
reweight: true
