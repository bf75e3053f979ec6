name: Resending over a lossy wire
description: No plant, only time. A sender repeats a message until it is acknowledged or it gives up.

symbols: [red, green]

constants:
  tries: 3
  losses: 2   # how many copies in a row the wire may lose

channels:
  accept: [red, green]

processes: |
  Sender     = accept?m. Send(m, 1);
  # [π.P] Q does π now, or becomes Q at the next tick.
  Send(m, n) = put!m. [ack?. tick.Sender] (if n < tries then Send(m, n + 1) else giveup!. Sender);

  # The paper has no choice operator: there, two listeners race for one handshake.
  Wire(lost) = put?m. if lost < losses
                      then (toss!.nil || [toss?. Pass(m)] nil || [toss?. tick.Wire(lost + 1)] nil) \ {toss}
                      else Pass(m);
  Pass(m)    = get!m. tick.Wire(0);

  Receiver   = get?m. ack!. [deliver!m. tick.Receiver] Receiver;

systems: |
  Link  = (Sender || Wire(0) || Receiver) \ {put, get, ack};
  Hasty = Link[tries = 2];

checks: |
  Link : never giveup!;
  Hasty : possibly giveup!;
  not Link ~~ Hasty;
