"""What a user of the library holds: the problem, the options, the plan and its schedule."""
