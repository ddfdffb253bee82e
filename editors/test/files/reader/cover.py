from pycsp3 import VarArray, data, satisfy, solve

need = data
x = VarArray(size=4, dom=range(5))
satisfy(x[d] == need[d] for d in range(4))
solve()
satisfy(x[0] > 5 + x[1])
solve()
