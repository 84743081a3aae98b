{add: [{cases: [{when: {gte: [$x1, 2]}, then: 1}, {otherwise: 2}]},
  {cases: [{when: {lte: [$x1, $x2]}, then: 4}, {otherwise: 8}]}]}
