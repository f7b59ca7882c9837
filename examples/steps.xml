<instance format="XCSP3" type="CSP">
  <variables>
    <var id="x"> 1..3 </var>
    <var id="y"> 1..3 </var>
  </variables>
  <constraints>
    <intension> lt(x,y) </intension>
  </constraints>
</instance>
