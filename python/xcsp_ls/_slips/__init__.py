"""Proposes edits of a model with no solution, and runs it with each. `src/pycsp3/trials.rs` judges the outcome."""
