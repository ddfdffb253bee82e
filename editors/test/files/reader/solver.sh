# Plays another solver.
echo 's SATISFIABLE'
echo 'v <instantiation> <list> s[] </list> <values> 4 19 </values> </instantiation>'
