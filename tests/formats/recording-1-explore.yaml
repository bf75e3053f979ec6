ccps-session: 1
file: engine.yaml
recording:
- {wait: 0, caption: "A CCPS system is a noisy plant joined to a timed process. Enter takes a step."}
- {wait: 2.5, do: step}
- {wait: 1.2, do: more, caption: "A tick may choose any real number in an interval. Slide it, or type it."}
- {wait: 0.4, do: more}
- {wait: 0.6, do: step, expect: "t = 1, Ctrl, temp = 1.1, cool = off"}
- {wait: 0.8, do: again}
- {wait: 0.3, do: again}
- {wait: 0.3, do: again}
- {wait: 0.3, do: again}
- {wait: 0.3, do: again}
- {wait: 0.3, do: again}
- {wait: 0.3, do: again}
- {wait: 0.5, do: step}
- {wait: 0.8, do: value 10.05}
- {wait: 0.8, do: step, caption: "Here the reading decides what follows, so each outcome has its own row."}
- {wait: 3, do: step}
- {wait: 0.8, do: tick, caption: "The cooling comes on for five ticks."}
- {wait: 0.4, do: tick}
- {wait: 0.4, do: tick}
- {wait: 0.4, do: tick}
- {wait: 0.4, do: tick}
- {wait: 0.8, do: name cooled, expect: "t = 14, read st(x), temp = 5.05, cool = on"}
- {wait: 1.5, do: jump 18, caption: "Go back and take the other outcome: the history forks, and keeps both."}
- {wait: 1.5, do: up}
- {wait: 1, do: step}
- {wait: 1.5, do: max}
- {wait: 0.8, do: step, expect: "t = 10, Ctrl, temp = 11.45, cool = off"}
- {wait: 1.5, do: band, caption: "The shade is every temperature that any run can have, exactly."}
- {wait: 3, do: jump cooled}
system: Eng
