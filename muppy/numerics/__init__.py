"""Numerics that know no fish: compiling, the optimiser, the Hessian's inverse and draws."""
