"""Lower bounds, and proofs of optimality. docs/bounds.md says why they hold."""
