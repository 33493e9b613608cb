"""The sections of the report. `outline` puts them in order."""
