name: Water tank
description: A pump keeps the level between two marks while people draw an uncertain amount.

symbols: [on, off]

constants:
  inflow: 3    # what the pump adds per tick
  low: 4
  high: 8
  blur: 0.25   # error of the gauge

plants:
  Tank:
    variables:
      level:
        init: 6
        uncertainty: 0.5   # the demand is 1, give or take this
        next: level - 1 + (if pump == on then inflow else 0)
    actuators: {pump: off}
    sensors:
      gauge: {measures: level, error: blur}
    invariant: 0 < level < 12   # neither dry nor overflowing

processes: |
  # Which of the two runs is the controller's only memory.
  Drain(every) = read gauge(h). if h < low then write pump(on).tick^every.Fill(every) else tick^every.Drain(every);
  Fill(every)  = read gauge(h). if h > high then write pump(off).tick^every.Drain(every) else tick^every.Fill(every);

systems: |
  Attentive = Tank >< Drain(1);
  Sleepy    = Tank >< Drain(2);   # looks only at every second tick

checks: |
  Attentive : never deadlock;
  Attentive : range level;
  Sleepy : possibly deadlock;
