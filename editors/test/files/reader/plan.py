import rules
from pycsp3 import VarArray, data, minimize, satisfy

s = VarArray(size=2, dom=range(20))
length = data + rules.GAP
satisfy(s[0] + length <= s[1])
minimize(s[1])
