name: "Puzzle 9: a silent change of mind"
description: Nobody sees a tau. Can it still make a difference?

processes: |
  Fair  = tea!.nil + coffee!.nil;
  Moody = tau. tea!.nil + coffee!.nil;

checks: |
  not Fair ~~ Moody;
