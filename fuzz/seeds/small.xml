<instance format="XCSP3" type="COP">
  <variables> <array id="x" size="[2][2]"> 0..3 </array> <var id="y"> -1 2..5 </var> </variables>
  <constraints>
    <extension> <list> x[0][] </list> <supports> (0,1)(2,*) </supports> </extension>
    <group> <intension> ne(%0,add(%1,1)) </intension> <args> y x[1][0] </args> </group>
    <sum> <list> x[][1] </list> <coeffs> 2 3 </coeffs> <condition> (in,1..9) </condition> </sum>
  </constraints>
  <objectives> <minimize type="maximum"> x[][] </minimize> </objectives>
</instance>
