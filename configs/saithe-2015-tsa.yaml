# Icelandic saithe, the data of 2015 by TSA with its defaults. docs/tsa.md explains the method.
extends: saithe-2015.yaml
method: tsa
