"""The typed, validated settings, and the YAML that they are read from."""
