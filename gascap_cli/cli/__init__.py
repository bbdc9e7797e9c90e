"""The commands: arguments, progress and printing."""
