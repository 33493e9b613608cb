"""Time series analysis of catch at age, by a Kalman filter, after Gudmundsson."""
