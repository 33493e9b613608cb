# Reweighted, with one small epsilon for all ages and without age 2.
extends: saithe-2021-reweighted.yaml
name: Icelandic saithe, reweighted with epsilon 0.1
surveys:
  spring: {first_age: 3, epsilon: 0.1}
