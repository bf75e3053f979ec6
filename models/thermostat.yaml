name: Thermostat with a dial
description: A room loses a tenth of its warmth each tick; the outside may turn the dial to any real value.

symbols: [on, off]

constants: {gain: 2.5}

# What the outside may send. An input that is not restricted needs this.
channels:
  dial: {min: 18, max: 22}

plants:
  Room:
    variables:
      temp:
        init: 16
        uncertainty: 0.1
        next: 0.9 * temp + 1 + (if heater == on then gain else 0)
    actuators: {heater: off}
    sensors:
      wall: {measures: temp, error: 0.2}
    invariant: 12 <= temp <= 28

processes: |
  # The wish is kept from tick to tick as a parameter.
  Keep(wish)   = read wall(t). write heater(if t < wish then on else off). Listen(wish);
  Listen(wish) = [dial?new. tick.Keep(new)] Keep(wish);

systems: |
  Home = Room >< Keep(20);

checks: |
  Home : never deadlock;
  Home : always temp < 24;
  Home : range temp at write heater(off);
