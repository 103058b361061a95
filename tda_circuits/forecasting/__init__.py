"""The planner's prices for a graph that is too large to build."""
