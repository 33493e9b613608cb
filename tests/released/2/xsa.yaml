format_version: 1
extends: settings.yaml
method: xsa
xsa: {f_shrinkage: {ages: 2}, bootstrap: {replicates: 20}}
