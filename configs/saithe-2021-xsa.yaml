# XSA on the data of the adopted assessment. docs/xsa.md explains the keys.
extends: saithe-2021.yaml
name: Icelandic saithe, XSA
method: xsa

# All else is at FLXSA's defaults. The survey of 2021 counts at the end of 2020, a year younger,
# so the adopted model's flat catchability from age 7 starts at 6 here.
xsa:
  q_flat_from_age: 6
