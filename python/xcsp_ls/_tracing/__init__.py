"""Maps what pycsp3 writes back to the Python that made it.

The `xcsp-ls` program carries a copy of the whole module, so it may import the standard library alone.

pycsp3 redefines `in` on lists, tuples, sets and ranges, and `==` on its own objects. Code that runs beside a model
tests membership in dicts and frozensets, and compares the model's objects with `is`.
"""
