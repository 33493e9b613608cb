"""Sizes far above real use, beyond which input is refused before it costs time or memory."""

FILE_BYTES = 50_000_000
SETTINGS_BYTES = 1_000_000
YAML_DEPTH = 20
YAML_VALUES = 100_000  # counted with every alias expanded
EXTENDS_DEPTH = 20
YEARS = 500
AGES = 100
SURVEYS = 30
MODELS = 100
PARAMETERS = 3_000
FORECAST_YEARS = 500
ITERATIONS = 1_000_000
DRAWS = 100_000
HARVEST_RATES = 200
REFITS = 10_000
