format_version: 1
name: Fjord whiting
years: {first: 2005, last: 2024}
ages: {first: 1, last: 8, plus_group: true}

data:
  catch: {file: whiting.xlsx, sheet: Catch}
  catch_weights: {file: whiting.xlsx, sheet: Weights}
  maturity: {file: whiting.xlsx, sheet: Maturity}
  landings: {file: whiting.xlsx, sheet: Landings}
units: {weight: kg, numbers: thousands, landings: t}

natural_mortality: {at_age: 0.25}
fbar: {first_age: 3, last_age: 6}

surveys:
  march:
    data: {file: whiting.xlsx, sheet: Survey}
    in_assessment_year: true
    f_before: 0.2
    m_before: 0.2

reference_points: {b_lim: 30, b_pa: 42}
forecast:
  years: 3
  rule: {type: harvest_rate, harvest_rate: 0.2, b_trigger: 42, last_tac: 14}
