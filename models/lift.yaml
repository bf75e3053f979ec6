name: Lift
description: Height and speed are coupled; the lift must come to rest below the ceiling.

constants:
  cruise: 2      # top speed
  brake_at: 12
  ceiling: 18

plants:
  Shaft:
    variables:
      # Both move at once, so the height grows by the old speed.
      height: {init: 0, next: height + speed}
      speed:
        init: 0
        uncertainty: 0.1
        # Mentioning `noise` places it: here the limits apply after the disturbance.
        next: max(0, min(cruise, speed + motor + noise))
    actuators: {motor: -1}   # the brake is on
    sensors:
      tape: {measures: height, error: 0.2}
    invariant: height < ceiling

processes: |
  Idle  = call?. write motor(1). Climb;
  Climb = read tape(h). if h >= brake_at then write motor(-1). tick^3. arrived!. nil else tick.Climb;

systems: |
  Lift = Shaft >< Idle;

checks: |
  Lift : never deadlock;
  Lift : range height at arrived!;
