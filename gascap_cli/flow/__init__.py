"""Quasi-static and transient gas flow on a tree."""
