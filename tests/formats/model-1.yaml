# The case study of Lanotte and Merro, "A Calculus of Cyber-Physical Systems", section 4.
name: Engine cooling
description: An engine heats by 1 degree a tick; above 10 degrees it is cooled for five ticks.

symbols: [on, off, ID, L, R]

constants:
  power: 1       # degrees that the coolant removes per tick
  delta: 0.4     # uncertainty of the plant
  epsilon: 0.1   # error of the thermometer
  id: ID

plants:
  Env:
    variables:
      temp:
        init: 0
        uncertainty: delta
        next: temp + (if cool == on then -power else 1)
    actuators:
      cool: off
    sensors:
      st:
        measures: temp
        error: epsilon
    invariant: 0 <= temp <= 30   # outside it the engine is deadlocked

processes: |
  Ctrl    = read st(x). if x > 10 then Cooling else tick.Ctrl;

  # If five ticks of cooling were not enough, warn and cool again.
  Cooling = write cool(on). fix Y. tick^5. read st(x).
              if x > 10 then warning!id.Y else write cool(off).tick.Ctrl;

  # Raises the alarm if the other engine also warns within five ticks.
  Check = [warning?x. Watch(x, 1)] Check;
  Watch(who, i) =
    if i < 5
    then [warning?y. if y != who then alarm!.tick.Check else tick.Watch(who, i + 1)] Watch(who, i + 1)
    else [warning?y. if y != who then alarm!.tick.Check else failure!who.tick.Check] failure!who.Check;

systems: |
  Eng    = Env >< Ctrl;
  EngBar = Eng[power = 0.8];   # uses less coolant, and behaves the same
  EngHat = Eng[power = 0.7];   # too weak: it can warn

  # Two engines need disjoint plants, so each gets its own names.
  EngL = Eng[id = L, temp -> temp_l, cool -> cool_l, st -> st_l];
  EngR = Eng[id = R, temp -> temp_r, cool -> cool_r, st -> st_r];
  Airplane    = ((EngL ++ EngR) || Check) \ {warning};
  AirplaneBar = Airplane[power = 0.8];
  AirplaneHat = Airplane[power = 0.7];

checks: |
  Eng : never deadlock;
  Eng : never warning!;
  Eng : range temp at write cool(on);
  Eng : range temp at write cool(off);
  EngHat : possibly warning!;
  Eng ~~ EngBar;
  not Eng ~~ EngHat;
  Airplane ~~ AirplaneBar;
