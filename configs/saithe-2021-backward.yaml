# The backward (ADAPT) model, with the oldest age from the adopted forward fit.
extends: saithe-2021.yaml
name: Icelandic saithe, backward model
direction: backward
