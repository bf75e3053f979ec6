ccps-session: 1
file: puzzle-5-hidden.yaml
games: [{left: Early, right: Late, role: attacker}]
view: game
recording:
- {wait: 0, caption: "You attack: take a step that the other side cannot match."}
- {wait: 3, do: verdict, caption: "The computer has solved the game, and tells you who wins if you ask."}
- {wait: 3, do: candidates, caption: "It can mark each move, with the very value that you have set."}
- {wait: 3, do: take right tick, caption: "Late lets a tick pass without shaking its die."}
- {wait: 1.5, do: step, caption: "Early must answer, and cannot help settling its die at once."}
- {wait: 3, do: formula, caption: "The formula says what is left to show."}
- {wait: 3.5, do: formula}
- {wait: 0.5, do: take right write shake}
- {wait: 1, do: step}
- {wait: 1.5, do: hint, caption: "Now Late can still throw the opposite of Early's result."}
- {wait: 2.5, do: step}
- {wait: 1, do: step}
- {wait: 1.5, do: onward, caption: "One key plays through the rounds in which nothing is at stake."}
- {wait: 2.5, do: hint}
- {wait: 1.5, do: step, caption: "The end says who won, and why."}
system: Early
