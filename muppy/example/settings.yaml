# yaml-language-server: $schema=settings.schema.json
# A working example to edit: Icelandic saithe as it was assessed in 2021. The figures are from that
# year's report by Iceland's Marine and Freshwater Research Institute and ICES NWWG, with its age
# 12+ split by the proportions in the report of 2015.
format_version: 1
name: Icelandic saithe

years: {first: 1980, last: 2020} # the last year with catch at age; the advice is given a year later
ages: {first: 1, last: 14, plus_group: false, first_catch: 3, first_spawning: 3}

data: # CSV, text or .xlsx; with a column an age, or with the columns year, age and value
  catch: catch.csv
  catch_weights: weights.csv # they also serve for the stock, unless stock_weights is given
  maturity: maturity.csv
  landings: landings.csv # optional; a check on the rest
units: {weight: g, numbers: thousands, landings: t} # results are in thousands and thousand tonnes

natural_mortality: {at_age: 0.2}
migrations: # an estimated immigration; most stocks have none
  - {year: 1991, age: 7}

selection:
  period_ends: [1996, 2003] # three periods, each with its own selection
  flat_from_age: 12

catch:
  sigma_pattern: [0.17, 0.13, 0.11, 0.10, 0.10, 0.10, 0.11, 0.12, 0.15, 0.19, 0.26, 0.37] # ages 3-14
  epsilon: 0.01 # this share of the year's catch is added before taking logs

recruitment:
  model: hockey_stick
  breakpoint: {value: 70, estimate: true, bounds: [33.1, 200.3]} # remove to let the data set these
  autocorrelation: 0.1 # a number fixes a parameter, and the word estimate frees it
  sigma_by_ssb: {power: 0.01, reference_ssb: 120, highest: 1.7}

surveys:
  spring:
    data: survey.csv
    in_assessment_year: true # that of 2021 is ready in time
    f_before: 0.2 # the share of the year's mortality before the survey
    m_before: 0.2
    q_flat_from_age: 7
    sigma_pattern: [0.5, 0.3, 0.224, 0.189, 0.158, 0.191, 0.235, 0.35, 0.45] # ages 2-10
    epsilon: [1, 0.5, 0.5, 0.5, 0.5, 0.3, 0.3, 0.3, 0.3] # added to the index before taking logs

fbar: {first_age: 4, last_age: 9}
reference_biomass: {from_age: 4, weights: catch}

forecast:
  use_later_rows: true # the tables have weights and maturity for 2021
  fishing_year: september
  rule: # above b_trigger, TAC = (0.2 x reference biomass + last TAC) / 2
    type: harvest_rate
    harvest_rate: 0.2
    b_trigger: 61
    last_tac_weight: 0.5
    last_tac: 78.574
    tac_left: 43 # to be caught from 1 January to the end of this fishing year

reference_points: {b_lim: 44, b_pa: 61, msy_b_trigger: 65, hr_msy: 0.2, hr_pa: 0.25, hr_lim: 0.36}

simulation: # the noise of `muppy simulate`
  recruitment_autocorrelation: 0.4
  assessment: {sigma: 0.22, autocorrelation: 0.5}
  weights: {sigma: 0.13, autocorrelation: 0.5}
  start_error: 0.2
