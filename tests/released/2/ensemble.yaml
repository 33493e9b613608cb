format_version: 1
base: catch_at_age.yaml
models: {xsa: xsa.yaml}
