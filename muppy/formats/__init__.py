"""Other programs' files: each format's reader and writer, side by side."""
