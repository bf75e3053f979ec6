name: "Puzzle 1: a timeout"
description: Both offer tea. Is it still there if you come late?

processes: |
  Patient = tea!.nil;          # waits as long as it takes
  Hasty   = [tea!.nil] nil;    # gives up at the first tick

checks: |
  not Patient ~~ Hasty;
