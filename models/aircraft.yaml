name: Aircraft pitch
description: An autopilot holds the nose level in gusts. The loop is linear and slow, so its worst case takes hundreds of ticks.

# The airframe is that of the Control Tutorials for MATLAB and Simulink, sampled every 0.2 s.
constants: {gain: 1.13}

plants:
  Airframe:
    variables:
      # The angle of attack, which the gusts disturb; the pitch rate; the pitch.
      alpha: {init: 0, uncertainty: 0.002, next: 0.9247 * alpha + 10.4772 * rate + 0.0666 * elevator}
      rate: {init: 0, next: -0.0026 * alpha + 0.9038 * rate + 0.0038 * elevator}
      pitch: {init: 0, next: -0.015 * alpha + 10.8142 * rate + pitch + 0.0221 * elevator}
    actuators: {elevator: 0}
    sensors:
      gyro: {measures: pitch, error: 0.005}

processes: |
  Hold = read gyro(angle). write elevator(-gain * angle). tick.Hold;

systems: |
  Flight = Airframe >< Hold;

checks: |
  Flight : always abs(pitch) <= 0.052;
  # No random run comes near this, but 204 ticks of the worst gusts do.
  Flight : possibly pitch > 0.0509;
  Flight : bounds pitch;
