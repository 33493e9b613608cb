# Icelandic saithe, the assessment of 2015: that of 2021 with the data and the plan of its time.
extends: saithe-2021.yaml

years: {last: 2014}
data:
  catch_and_stock: ../inputs/saithe-2015/catch_and_stock.dat
  forecast: ../inputs/saithe-2015/forecast.dat
  landings: null
units: {landings: null}
surveys:
  spring: {data: ../inputs/saithe-2015/survey.dat}

selection: {flat_from_age: 11}

forecast:
  rule: {b_trigger: 65, last_tac: 58, tac_left: null} # two thirds of the TAC are left

reference_points: {b_lim: 61, b_pa: null, hr_pa: null, hr_lim: null}
report: {harvest_rate_year: calendar}
