GAP = 0
