"""Sellable exit capacity of a gas network, at a stated reliability."""
