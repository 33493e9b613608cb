"""What settings are made of: sections, kinds of value, and when a key applies."""
