<instance format="XCSP3" type="CSP">
  <variables>
    <array id="guest" size="[3]" note="the seat of each guest"> 1..4 </array>
    <var id="host"> 1..4 </var>
  </variables>
  <constraints>
    <allDifferent> guest[] host </allDifferent>
    <intension note="the host sits by the door"> le(host,1) </intension>
    <intension note="these two do not get on; try 2 for 1"> gt(dist(guest[0],guest[1]),1) </intension>
  </constraints>
</instance>
