"""Reading text and writing folders safely."""
