"""A planner's week: a proposal, its changes, and its release."""
