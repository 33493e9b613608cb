"""SAM's model.cfg and the files that go with it, to and from the state-space settings."""
