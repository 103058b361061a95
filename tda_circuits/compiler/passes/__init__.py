"""The passes, which study a graph in order to put cheaper stages on the planner's menu."""
