"""One plain function for each command: read, work out, write, and return a Result."""
