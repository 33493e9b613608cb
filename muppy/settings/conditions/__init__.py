"""The conditions under which the fields apply, in a module for each module of settings.

A field names its conditions, and `muppy.schema.applies` says what they are made of. Those that
hold under one method alone are in that method's settings.py.
"""
