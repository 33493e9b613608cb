"""Arguments in, tables out; no arithmetic."""
