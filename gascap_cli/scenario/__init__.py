"""Scenario files and GasLib files in."""
