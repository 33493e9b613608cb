format_version: 1
extends: settings.yaml
method: catch_at_age
