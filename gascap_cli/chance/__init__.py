"""Gaussian probabilities and their gradients. Knows nothing of gas."""
