"""Results as text, files and figures. Nothing here does the field's arithmetic."""
