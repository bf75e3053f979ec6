name: Pendulum
description: A damped swing in a gusty room. The sine makes it non-linear, so its values are approximate.

constants: {dt: 0.2, damping: 0.1}

plants:
  Swing:
    variables:
      angle: {init: 1, next: angle + dt * (spin - dt * sin(angle))}
      spin:
        init: 0
        uncertainty: 0.01
        next: spin - dt * (sin(angle) + damping * spin)
    sensors:
      eye: {measures: angle, error: 0.05}
    invariant: abs(angle) < 1.5

processes: |
  # Clicks each time the bob has crossed to the other side.
  Right = read eye(a). if a < -0.1 then click!. tick.Left else tick.Right;
  Left  = read eye(a). if a > 0.1 then click!. tick.Right else tick.Left;

systems: |
  Clock = Swing >< Right;

checks: |
  Clock : possibly angle < -0.8;
  # However the gusts fall, the swing stays within its invariant.
  Clock : never deadlock;
