<!-- Thirty pigeons and one hole too few, in a form that no solver here sees through. -->
<instance format="XCSP3" type="CSP">
  <variables>
    <array id="pigeon" size="[30]"> 1..29 </array>
    <var id="scale"> 1 2 </var>
  </variables>
  <constraints>
    <allDifferent>
      mul(pigeon[0],scale) mul(pigeon[1],scale) mul(pigeon[2],scale) mul(pigeon[3],scale) mul(pigeon[4],scale)
      mul(pigeon[5],scale) mul(pigeon[6],scale) mul(pigeon[7],scale) mul(pigeon[8],scale) mul(pigeon[9],scale)
      mul(pigeon[10],scale) mul(pigeon[11],scale) mul(pigeon[12],scale) mul(pigeon[13],scale) mul(pigeon[14],scale)
      mul(pigeon[15],scale) mul(pigeon[16],scale) mul(pigeon[17],scale) mul(pigeon[18],scale) mul(pigeon[19],scale)
      mul(pigeon[20],scale) mul(pigeon[21],scale) mul(pigeon[22],scale) mul(pigeon[23],scale) mul(pigeon[24],scale)
      mul(pigeon[25],scale) mul(pigeon[26],scale) mul(pigeon[27],scale) mul(pigeon[28],scale) mul(pigeon[29],scale)
    </allDifferent>
  </constraints>
</instance>
