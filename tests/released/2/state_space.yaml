format_version: 1
extends: settings.yaml
method: state_space
forecast:
  rule: {type: ices_msy, harvest_rate: null, b_trigger: null}
  recruitment: {resample: [-9, 0]}
reference_points: {f_msy: 0.3, msy_b_trigger: 42}
