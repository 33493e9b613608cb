"""The harvest rules, a file each. docs/architecture.md shows how to add one.

No code outside this package asks which rule it has: it calls what `Rule` offers.
"""
