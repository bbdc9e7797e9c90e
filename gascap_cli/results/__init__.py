"""Result folders out and back."""
