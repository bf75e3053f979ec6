# A frozen sample of format 1. It must open, whole, in every release.
ccps-session: 1
file: ../kettle.yaml
model: |
  symbols: [open]
  constants: {rate: 20}
  plants:
    Water:
      variables: {temp: {init: 20, uncertainty: 2, next: temp + rate}}
      actuators: {lid: open}
      sensors: {probe: {measures: temp, error: 1}}
  processes: |
    Wait = read probe(x). if x >= 90 then whistle!.nil else tick.Wait;
  systems: |
    Kettle = Water >< Wait;
settings:
- rate=21
seed: 7
watches:
- temp - 20
queries:
- 'Kettle : possibly whistle!'
campaign:
  systems: [Kettle]
  runs: 12
  ticks: 30
  seed: 2
  first: 5
  inputs: true
  measures: [temp]
  samples: [temp at whistle!]
histories:
- system: Kettle
  tree:
    branches:
    - from: 0
      steps:
      - read probe with -0.5
      - tick with -2
    - from: 1
      steps:
      - tick with 1/3
      - read probe
    names:
      4: hot
    notes:
      2: too slow
    redo: [3]
    at: 3
- system: Gone
  tree:
    branches:
    - from: 0
      steps: [tick, 'sync c #2', c?low, d? with 0.25, write a, e!]
    at: 6
games:
- left: Kettle
  right: Kettle[rate = 21]
  strong: true
  role: defender
  origins:
  - [read probe]
  - []
  tree:
    branches:
    - from: 0
      steps:
      - right read probe with 1
    - from: 0
      steps:
      - left tick
    at: 2
recording:
- wait: 0.5
  caption: One step on.
  do: take read probe
  expect: t = 1, tick, temp = 124/3, lid = open
system: Kettle
