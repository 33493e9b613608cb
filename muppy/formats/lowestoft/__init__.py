"""The Lowestoft format of the CEFAS VPA suite, in which ICES exchanges data."""
