"""Load histories, capacity tables and day files in."""
