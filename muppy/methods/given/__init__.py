"""Numbers and fishing mortality at age as another program estimated them."""
