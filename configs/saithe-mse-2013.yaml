# The evaluation behind ICES' advice of 2013 on the saithe rule. The advice does not print its
# noise settings, so these are the ones that the 2021 settings hold.
extends: saithe-2015.yaml
name: Icelandic saithe, evaluation of 2013

years: {last: 2011}
data: {forecast: null} # weights and maturity are the mean of the last three years
recruitment:
  autocorrelation: {estimate: true, bounds: [0.0498, 0.7047]} # the adopted run's bounds

forecast:
  # The landings of 2011 stand in for the TAC of 2011/2012.
  rule: {b_trigger: 65, last_tac: 51}
reference_points: {b_lim: 61}

simulation:
  recruitment_autocorrelation: null # each draw has its own estimate
  rules:
    continuous: {stabiliser: gradual}
    abrupt: {stabiliser: abrupt}
    no_stabiliser: {stabiliser: none, b_trigger: 0} # as in the advice, without a trigger too
    recovery: {start_ssb: 30.5} # the continuous rule, from half of B_lim

accept_warnings: ["later-data:years.last/2011"] # the files run to 2014
