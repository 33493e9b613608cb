# Icelandic saithe, the adopted assessment of 2021. docs/settings.md explains every key.
format_version: 1
name: Icelandic saithe

years: {first: 1980, last: 2020}
ages: {first: 1, last: 14, first_catch: 3, first_spawning: 3}

data: # catch weights also serve for the stock and for SSB
  catch_and_stock: ../inputs/saithe-2021/catch_and_stock.dat
  forecast: ../inputs/saithe-2021/forecast.dat
  landings: ../inputs/saithe-2021/landings.dat
units: {weight: g, numbers: thousands, landings: t}

natural_mortality: {at_age: 0.2}
migrations:
  - {year: 1991, age: 7}

selection:
  model: by_age
  period_ends: [1996, 2003]
  flat_from_age: 12

catch:
  sigma_pattern: {3: 0.17, 4: 0.13, 5: 0.11, 6: 0.10, 7: 0.10, 8: 0.10,
                  9: 0.11, 10: 0.12, 11: 0.15, 12: 0.19, 13: 0.26, 14: 0.37}
  epsilon: 0.01

recruitment:
  model: hockey_stick
  # The bounds are those of the adopted Muppet run. In sampling they are the priors' limits.
  r_max: {estimate: true, bounds: [22026, 3269017]}
  sigma: {estimate: true, bounds: [0.1353, 1.105]}
  breakpoint: {value: 70, estimate: true, bounds: [33.1, 200.3]}
  autocorrelation: 0.1
  sigma_by_ssb: {power: 0.01, reference_ssb: 120, lowest: 0.2, highest: 1.7}

surveys:
  spring:
    data: ../inputs/saithe-2021/survey.dat
    first_age: 2
    last_age: 10
    in_assessment_year: true
    f_before: 0.2
    m_before: 0.2
    q_flat_from_age: 7
    sigma_pattern: {2: 0.5, 3: 0.3, 4: 0.224, 5: 0.189, 6: 0.158, 7: 0.191, 8: 0.235, 9: 0.35, 10: 0.45}
    epsilon: {2: 1, 3: 0.5, 4: 0.5, 5: 0.5, 6: 0.5, 7: 0.3, 8: 0.3, 9: 0.3, 10: 0.3}

fbar: {first_age: 4, last_age: 9}
reference_biomass: {from_age: 4, weights: catch}

forecast:
  years: 6
  fishing_year: september
  rule:
    type: harvest_rate
    harvest_rate: 0.2
    b_trigger: 61
    stabiliser: gradual
    last_tac_weight: 0.5
    last_tac: 78.574
    tac_left: 43 # the report's judgement of what will be caught; 63 kt were left

reference_points: {b_lim: 44, b_pa: 61, msy_b_trigger: 65, hr_msy: 0.2, hr_pa: 0.25, hr_lim: 0.36}
report: {stock_code: pok.27.5a}

simulation:
  recruitment_autocorrelation: 0.4
  assessment: {sigma: 0.22, autocorrelation: 0.5}
  weights: {sigma: 0.13, autocorrelation: 0.5}
  start_error: 0.2
