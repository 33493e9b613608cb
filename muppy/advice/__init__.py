"""From an Estimate to the forecast, the catch options, the TAC and the stock's status."""
