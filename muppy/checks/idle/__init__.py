"""Tables of the keys that can be idle: when each is, why, and how to get its effect."""
