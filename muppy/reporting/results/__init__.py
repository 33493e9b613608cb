"""The tables and sentences of each command, for the terminal, a notebook and the report."""
