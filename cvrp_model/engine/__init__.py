"""What the solvers share: the rules as arrays, the scoreboard, the clock and compiling."""
