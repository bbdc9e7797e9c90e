"""Gaussian load models and their fit."""
