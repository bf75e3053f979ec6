name: Motor with a limited supply
description: A PI controller spins a motor up. While the voltage is at its limit the integral winds up, so the speed overshoots.

# The motor is the DC motor of the Control Tutorials for MATLAB and Simulink, sampled every 0.05 s.
constants: {target: 5, supply: 60}

plants:
  Motor:
    variables:
      speed: {init: 0, uncertainty: 0.01, next: 0.6065 * speed + 0.0373 * amps + 0.0021 * volts}
      amps: {init: 0, next: -0.0007 * speed + 0.9048 * amps + 0.0952 * volts}
    actuators: {volts: 0}
    sensors:
      tacho: {measures: speed, error: 0.02}

processes: |
  # The parameter is the controller's memory: the integral of the error so far.
  PI(sum) = read tacho(y). write volts(max(0, min(supply, 19 * (target - y) + 37 * sum))).
            tick.PI(sum + 0.05 * (target - y));

systems: |
  Drive = Motor >< PI(0);

checks: |
  Drive : always speed <= 5.87;
  Drive : possibly speed > 5.75;
  Drive : bounds speed;
  # With a supply that it never exhausts, the loop is linear and overshoots less.
  Drive[supply = 200] : always speed <= 5.3;
