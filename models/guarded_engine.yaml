name: Guarded engine
description: >
  The engine with a detector that raises an alarm when cooling does not help. Five hot ticks in a row make it unsafe.
  Three attacks tamper with its devices: try the system Frozen, or the checks.
symbols: [on, off, keep, stop]
constants: {delta: 0.4, m: 0}
plants:
  Env:
    variables:
      temp: {init: 0, uncertainty: delta, next: temp + (if cool == on then -1 else 1)}
      # The hot ticks in a row, up to 5.
      stress:
        init: 0
        next: if temp > 9.9 then min(5, stress + 1) else 0
    actuators: {cool: off}
    sensors:
      st: {measures: temp, error: 0.1}
    invariant: 0 <= temp <= 50
    safe: stress < 5
processes: |
  Ctrl     = read st(x). if x > 10 then Cooling else tick.Ctrl;
  Cooling  = write cool(on). Ask;
  Ask      = tick^5. ask!. order?y. if y == keep then Ask else write cool(off). tick.Ctrl;
  Detector = ask?. read st(x). if x > 10 then alarm!. order!keep. tick.Detector else order!stop. tick.Detector;

  # Swallows one command, m ticks in.
  Swallow   = tick^m. [drop cool(x). nil] nil;
  # Shows the controller one old reading for ever.
  Freeze    = tick. sniff st(x). Replay(x);
  Replay(x) = forge st(x). tick.Replay(x);
  # Lowers a reading by 2 in each of k time slots.
  Lower(k)  = if k == 0 then nil else sniff st(x). [forge st(x - 2). tick.Lower(k - 1)] Lower(k - 1);
systems: |
  Sys    = Env >< (Ctrl || Detector) \ {ask, order};
  Frozen = Sys || Freeze;
checks: |
  Sys : never unsafe or alarm!;
  Sys tolerates Lower(n) for n in 0..8;
  not Sys tolerates Lower(9);
  not Sys tolerates Freeze;
  Frozen : never alarm!;
  Frozen : range time at unsafe;
  Sys tolerates Swallow for m in 0..7;
