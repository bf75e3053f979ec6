name: A fleet of engines
description: Copies of the paper's engine, written once. Try `--set n=30`.

symbols: [on, off]
constants: {n: 4, power: 1}

functions: |
  drift(mode) = if mode == on then -power else 1;
  hot(x)      = x > 10;

plants:
  Env:
    variables:
      temp: {init: 0, uncertainty: 0.4, next: temp + drift(cool)}
    actuators: {cool: off}
    sensors:
      st: {measures: temp, error: 0.1}
    invariant: 0 <= temp <= 30

processes: |
  Ctrl    = read st(x). if hot(x) then Cooling else tick.Ctrl;
  Cooling = write cool(on). fix Y. tick^5. read st(x).
            if hot(x) then warning!.Y else write cool(off). tick.Ctrl;

systems: |
  Fleet = ++ i in 1..n : Eng@i;
  Eng   = Env >< Ctrl;

checks: |
  Fleet : always forall i in 1..n : temp[i] <= 11.5;
  Fleet : never warning!;
  Fleet ~~ Fleet[power = 0.8];
