name: "Puzzle 8: when to choose"
description: Every course starts here. Both machines offer tea or coffee for a coin, but do you get to choose?

processes: |
  Late  = coin?. (tea!.nil + coffee!.nil);
  Early = coin?. tea!.nil + coin?. coffee!.nil;

checks: |
  not Late ~~ Early;
