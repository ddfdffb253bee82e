from pycsp3 import Var

y = Var(range(3))
