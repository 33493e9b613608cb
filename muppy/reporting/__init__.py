"""Results as text, files and figures. Nothing here does the field's arithmetic.

`quantities` names each quantity once, with its label, unit and rounding. `results/` and `sections/`
put a job's plain columns and those quantities together as a `table.Table`. `writers/` set such
tables for the terminal, a notebook, HTML, Word and Excel, and `figures/` draws the plots.
"""
