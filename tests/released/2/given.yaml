format_version: 1
extends: settings.yaml
method: given
data: {numbers: numbers.csv, fishing_mortality: fishing_mortality.csv}
given: {numbers_cv: 0.2}
