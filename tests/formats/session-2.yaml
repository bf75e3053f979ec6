ccps-session: 2
aut:
- file: session-2.aut
  tau: hide
  path: session-2.aut
  hash: xxh128:a3e3d66b48968c48fdff30ae2e32ad07
histories:
- system: session-2.aut
  tree:
    branches:
    - from: 0
      steps:
      - '"a" to 1'
      - tau to 2
    at: 2
system: session-2.aut
