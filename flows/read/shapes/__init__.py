"""From the shapes in which people keep a day to the planner's own tables."""
