# A plain VPA of Icelandic saithe. It uses the catch and biology of the assessment, and no survey.
extends: saithe-2021.yaml
name: Icelandic saithe, VPA

vpa:
  # A VPA cannot estimate the last year's F. This is the 2021 report's own, for 2020.
  terminal_f: [0.025, 0.117, 0.17, 0.178, 0.166, 0.151, 0.168, 0.169, 0.191, 0.201, 0.201, 0.201]
  oldest_f: {mean_of: 3}
  f_options: [0.15, 0.2, 0.25, 0.3] # F4-9
