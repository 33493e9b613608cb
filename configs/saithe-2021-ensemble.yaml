# The models of the 2021 report that its printed data allow. docs/ensemble.md explains the keys.
format_version: 1
base: saithe-2021.yaml
base_name: adopted
models:
  ADAPT: saithe-2021-backward.yaml
  less survey: saithe-2021-less-survey.yaml
  state space: saithe-2021-state-space.yaml
  reweighted: saithe-2021-reweighted.yaml
  reweighted eps 0.1: saithe-2021-reweighted-eps01.yaml
