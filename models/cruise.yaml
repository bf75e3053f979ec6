name: Cruise control
description: A car keeps its distance from one whose speed wanders. Neither speed settles, but their difference does.

constants: {wanted: 20}

plants:
  Road:
    variables:
      gap: {init: wanted, next: gap + 0.5 * (lead - own)}
      # The car in front does as it likes, between 5 and 15.
      lead: {init: 10, uncertainty: 0.5, next: "max(5, min(15, lead + noise))"}
      own: {init: 10, next: own + 0.5 * push}
    actuators: {push: 0}
    sensors:
      radar: {measures: gap, error: 0.2}
      doppler: {measures: lead - own, error: 0.1}
    # A crash is a deadlock.
    invariant: gap > 0

processes: |
  Follow = read radar(d). read doppler(v). write push(0.5 * (d - wanted) + 1.5 * v). tick.Follow;

systems: |
  Convoy = Road >< Follow;

checks: |
  Convoy : never deadlock;
  Convoy : bounds gap;
  # The gap can shrink by 2.5, so 2 is too close.
  Convoy[wanted = 2] : possibly deadlock;
