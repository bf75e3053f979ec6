name: "Puzzle 6: sensor error"
description: Two scales weigh the same parcel twice. A cheap one can contradict itself, but only for the right parcel.

symbols: [yes, no]

constants: {blur: 0}

plants:
  Scale:
    variables:
      weight:
        init: 5
        uncertainty: if loading == yes then 4 else 0
    actuators: {loading: yes}
    sensors:
      dial: {measures: weight, error: blur}

processes: |
  Weigh = tick. write loading(no). Say(2);
  Say(times) = if times == 0 then nil
               else read dial(w). if w > 7 then heavy!.tick.Say(times - 1) else light!.tick.Say(times - 1);

systems: |
  Exact = Scale >< Weigh;
  Cheap = Exact[blur = 0.05];

checks: |
  not Exact ~~ Cheap;
