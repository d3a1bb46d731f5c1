"""The planner's weekly routine: propose a plan, say what it changes, hand it over."""
