# The four models of the 2015 report. docs/ensemble.md explains the keys.
format_version: 1
base: saithe-2015.yaml
base_name: separable
models:
  ADAPT: {direction: backward}
  TSA: saithe-2015-tsa.yaml
  state space: # the report gives no settings, so these are those of saithe-2021-state-space.yaml
    method: state_space
    ages: {first: 2, plus_group: true}
    selection: {flat_from_age: null}
    surveys: {spring: {q_flat_from_age: null}}
    state_space:
      catch: {f_correlation: by_distance, sigma_groups: [3, 4-10, 11+]}
      surveys:
        spring: {sigma_groups: [2, 3, 4-8, 9+]}
