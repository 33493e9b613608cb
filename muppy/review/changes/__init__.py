"""This year's assessment against last year's: what changed, and what that did to the advice."""
