ccps-session: 1
file: engine.yaml
recording:
- {wait: 0, do: checks, caption: "The model's checks are decided over the real numbers, with no grid."}
- {wait: 3.5, do: "Eng : never deadlock for power in [0.5, 2]", expect: fails, caption: "For which cooling powers is the engine safe? The answer is an exact set."}
- {wait: 4, do: "EngHat : never warning!", expect: fails, caption: "A property that fails comes with a run that has the fewest ticks."}
- {wait: 3.5, do: show, expect: "t = 14, warning!ID, temp = 10, cool = on", caption: "Enter opens that run as a branch."}
- {wait: 2.5, do: undo, caption: "Walk back through it, and try what else could have happened."}
- {wait: 2, do: undo}
- {wait: 0.6, do: undo}
- {wait: 0.6, do: undo}
- {wait: 0.6, do: undo}
- {wait: 1, do: band}
- {wait: 2, do: end}
system: Eng
