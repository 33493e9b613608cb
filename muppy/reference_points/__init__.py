"""Reference points, each defined once.

- `biomass`: B_loss, B_lim and B_pa, from the fit.
- `per_recruit`: F_max, F_0.1 and F_SPR, from one recruit's life.
- `eqsim`: F_MSY, its range, F_p05, F_lim and MSY B_trigger by ICES' procedure (`muppy refpoints`).
- `under_rule`: the MSY, p05 and limit points of a simulated harvest rule (`muppy simulate`).
"""
