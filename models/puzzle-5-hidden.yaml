name: "Puzzle 5: hidden state"
description: A die is shaken under a cup and called after two ticks. You cannot see it, but does it matter when it was shaken?

symbols: [yes, no]

plants:
  Cup:
    variables:
      die:
        init: 0
        uncertainty: if shake == yes then 1 else 0
    actuators: {shake: no}
    sensors:
      eye: {measures: die}

processes: |
  Call   = read eye(v). if v > 0 then high!.nil else low!.nil;
  First  = write shake(yes). tick. write shake(no). tick. Call;
  Second = tick. write shake(yes). tick. write shake(no). Call;

systems: |
  Early = Cup >< First;
  Late  = Cup >< Second;

checks: |
  not Early ~~ Late;
