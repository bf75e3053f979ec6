name: "Puzzle 4: a deadlock"
description: Neither boiler ever says a word. But a burst one stops time, and that can be seen.

constants: {rise: 2}

plants:
  Boiler:
    variables:
      pressure:
        init: 0
        uncertainty: 1
        next: if pressure >= 4 then 0 else pressure + rise
    invariant: pressure < 7

systems: |
  Gentle = Boiler >< nil;
  Fierce = Gentle[rise = 2.5];

checks: |
  not Gentle ~~ Fierce;
