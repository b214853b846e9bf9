"""Lower bounds, and proofs of optimality. docs/models/bounds.md says why they hold."""
