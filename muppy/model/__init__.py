"""The equations, as pure functions without input or output. docs/model.md has the glossary.

Shapes are written with Y for years and A for ages. A leading ``...`` stands for any batch of
parameter draws, harvest rates or iterations.
"""
