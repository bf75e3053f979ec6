name: "Puzzle 10: keeping up is not being alike"
description: >
  Defend. In this game the attacker moves on the left only, so you need only keep up. Moody may take your coin and
  stop. Then press T: why do you lose when it may change sides?

processes: |
  Sure  = coin?. tea!.nil;
  Moody = coin?. tea!.nil + coin?.nil;

checks: |
  Sure <~ Moody;
  Moody <~ Sure;
  not Sure ~~ Moody;
