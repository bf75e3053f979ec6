name: Dining philosophers
description: A table of any size, written as a family. Each takes the left fork first, so all may end up holding one.

constants: {n: 3}

processes: |
  Fork(i) = up[i]?. down[i]?. tick.Fork(i);
  Phil(i) = let j = (i + 1) % n in
            think[i]!. up[i]!. up[j]!. eat[i]!. down[i]!. down[j]!. tick.Phil(i);

systems: |
  Table = (|| i in 0..n - 1 : (Fork(i) || Phil(i))) \ {up, down};

checks: |
  Table : possibly eat[2]!;
  Table : satisfies <<think[0]!>><<think[1]!>><<think[2]!>>([[eat[0]!]]false and [[eat[1]!]]false and [[eat[2]!]]false);
