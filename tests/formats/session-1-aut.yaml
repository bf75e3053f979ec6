# A frozen sample of format 1, on transition systems. It must open, whole, in every release.
ccps-session: 1
aut:
- file: a.aut
  tau: quiet
  text: |
    des (0, 2, 3)
    (0, "put(1, "x")", 1)
    (1, "quiet", 2)
- file: b.aut
  text: |
    des (0, 1, 2)
    (0, "put(1, "x")", 1)
histories:
- system: a.aut
  tree:
    branches:
    - from: 0
      steps: ['"put(1, ""x"")" to 1', tau to 2]
    at: 2
games:
- left: a.aut
  right: b.aut
  role: both
  tree:
    branches:
    - from: 0
      steps: ['right "put(1, ""x"")" to 1', 'left "put(1, ""x"")" to 1; tau to 2']
view: game
system: a.aut
