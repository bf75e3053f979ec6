name: PI tank
description: >
  A proportional-integral controller fills a leaking tank from any level between 2 and 6. The integrator is a
  parameter of the controller, so the checks ask about it with `at PI`. Try :watch I at PI.
constants: {target: 5, kp: 0.4, ki: 0.05}
functions: |
  clamp(x, low, high) = max(low, min(high, x));
plants:
  Tank:
    variables:
      level:
        init: [2, 6]
        # The outflow only ever takes water away.
        uncertainty: [-0.1, 0]
        next: 0.9 * level + pump
    actuators: {pump: 0}
    sensors:
      gauge: {measures: level, error: 0.05}
    invariant: 0 <= level <= 10
processes: |
  PI(I) = read gauge(y).
          let e = target - y in
          write pump(clamp(kp * e + ki * I, 0, 2)). tick.PI(I + e);
systems: |
  Sys = Tank >< PI(10);
checks: |
  Sys : never deadlock;
  Sys : always I <= 20 at PI;
  Sys : bounds level;
