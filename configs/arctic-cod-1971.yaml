# North-East Arctic cod: the catch options of the ICES North-East Arctic Fisheries Working Group
# (C.M. 1971/F:3). Its report prints no catch at age, so the stock is the one its tables imply.
format_version: 1
name: North-East Arctic cod, 1971

ages: {first: 3, last: 15}
units: {weight: kg, numbers: millions}
natural_mortality: {at_age: 0.3}

vpa:
  stock:
    year: 1971
    numbers: [500, 279, 115, 57, 223, 70, 24, 0, 0, 0, 0, 0, 0]
    weights: [0.43, 0.84, 1.36, 2.00, 2.92, 3.87, 5.25, 6.50, 8.23, 9.43, 10.6, 11.8, 12.8]
    maturity: [0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1, 1] # the group's index: age 7 and older
  selection: [0.05, 0.15, 0.25, 0.5, 0.65, 0.8, 1, 1, 1, 1, 1, 1, 1]
  recruits: 1000
  f_options: [0.53, 0.8, 1.12, 1.5] # at full selection; 1.12 is the F of 1970
