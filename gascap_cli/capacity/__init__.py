"""The planner's questions: solve, check, explain, simulate."""
