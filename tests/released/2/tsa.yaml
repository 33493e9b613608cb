format_version: 1
extends: settings.yaml
method: tsa
