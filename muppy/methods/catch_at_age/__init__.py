"""Muppet's model: catch at age by maximum likelihood, without random effects."""
