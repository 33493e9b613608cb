# Less weight on the survey. The report does not say how much less; this run halves it.
extends: saithe-2021.yaml
name: Icelandic saithe, less weight on the survey
surveys:
  spring: {weight: 0.5}
