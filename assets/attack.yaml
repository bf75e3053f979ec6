ccps-session: 1
file: guarded_engine.yaml
recording:
- {wait: 0, do: checks, caption: "Which tampering does the guarded engine survive?"}
- {wait: 3, do: "Sys tolerates Lower(n) for n in 0..12", expect: fails, caption: "A reading lowered by 2 is harmless for up to 8 slots."}
- {wait: 4, do: "Sys tolerates Freeze", expect: fails, caption: "A frozen sensor is not. The answer is a report."}
- {wait: 5, do: part deadlock, caption: "Each part opens as a branch. The plot shades what is unsafe."}
- {wait: 4, do: undo}
- {wait: 0.6, do: undo, caption: "The forged reading stands beside the true one."}
- {wait: 4, do: end}
system: Sys
