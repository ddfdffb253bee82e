"""Proposes edits of a model that has no solution, and runs it with each. `src/pycsp3/trials.rs` judges what comes out."""
