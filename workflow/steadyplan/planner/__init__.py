"""The planner's weekly routine: propose a plan, list its changes, and release it."""
