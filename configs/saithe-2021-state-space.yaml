# The SAM run of the 2021 report, of which it says: "correlated random walk, 3 observation variance
# blocks for the catches and 4 for the survey". docs/state-space.md explains the keys.
extends: saithe-2021.yaml
name: Icelandic saithe, state space
method: state_space

# The report does not give the blocks' ages. These are those of the reference run of SAM on
# these data, with both ends apart. All else is at SAM's defaults: the first age is the youngest
# observed, the last is a plus group, and the last two ages share their F and their q.
ages: {first: 2, plus_group: true}
selection: {flat_from_age: null}
surveys: {spring: {q_flat_from_age: null}}

state_space:
  catch: {f_correlation: by_distance, sigma_groups: [3, 4-10, 11+]}
  surveys:
    spring: {sigma_groups: [2, 3, 4-8, 9+]}
