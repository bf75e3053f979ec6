ccps-session: 1
file: protocol.yaml
histories:
- system: Link
  tree:
    branches:
    - {from: 0, steps: ['accept?red', sync put, 'sync toss #2', tick, sync put, sync toss, sync get, sync ack, deliver!, tick]}
    at: 10
system: Link
