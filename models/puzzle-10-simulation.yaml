name: "Puzzle 10: keeping up is not being alike"
description: >
  Defend. In the simulation game (<~) the attacker moves on the left only, and you need only keep up. T changes to
  bisimilarity (≈), where it may change sides. Why do you lose that one?

processes: |
  Sure  = coin?. tea!.nil;
  Moody = coin?. tea!.nil + coin?.nil;

checks: |
  Sure <~ Moody;
  Moody <~ Sure;
  not Sure ~~ Moody;
