# Press Enter to take a step, the arrow keys to change its value, and u to undo.
description: A kettle warms by about 20 degrees a tick, and whistles once it reads 90.
plants:
  Water:
    variables: {temp: {init: 20, uncertainty: 2, next: temp + 20}}
    sensors: {probe: {measures: temp, error: 1}}
processes: |
  Wait = read probe(x). if x >= 90 then whistle!.nil else tick.Wait;
systems: |
  Kettle = Water >< Wait;
