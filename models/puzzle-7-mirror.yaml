name: "Puzzle 7: a mirror"
description: These two are bisimilar, so play the defender. Copying the attacker's numbers will lose.

symbols: [yes, no]

plants:
  Float:
    variables:
      height:
        init: 0
        uncertainty: if stirred == yes then 2 else 0
    actuators: {stirred: yes}
    sensors:
      mark: {measures: height}

processes: |
  Up   = tick. write stirred(no). tick. read mark(h). if h > 1 then bell!.nil else nil;
  Down = tick. write stirred(no). tick. read mark(h). if h < -1.5 then bell!.nil else nil;

systems: |
  Upper = Float >< Up;
  Lower = Float >< Down;

checks: |
  Upper ~~ Lower;
