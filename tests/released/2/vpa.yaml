format_version: 1
extends: settings.yaml
method: vpa
vpa: {terminal_f: 0.3, selection: [0.1, 0.5, 0.9, 1, 1, 1, 1, 1]}
