# Prices N orders: makes a record for each line, keeps those in stock, and sums them.
where:
  - $N: 400000
  - $catalogue:
      json:
        - { kind: bolt, price: 25, stock: 900 }
        - { kind: plate, price: 840, stock: 40 }
        - { kind: bolt, price: 35, stock: 0 }
        - { kind: tool, price: 4150, stock: 12 }
        - { kind: plate, price: 1260, stock: 25 }
        - { kind: bolt, price: 15, stock: 500 }
        - { kind: tool, price: 2990, stock: 30 }
        - { kind: sheet, price: 615, stock: 60 }
  - $mod($a, $b): { sub: [$a, { mul: [$b, { floor: { div: [$a, $b] } }] }] }
  - $discount($kind, $count):
      cases:
        - when: { and: [{ eq: [$kind, "`bolt`"] }, { gte: [$count, 20] }] }
          then: 0.75
        - when: { gte: [$count, 10] }
          then: 0.875
        - otherwise: 1
  - $wanted($order, $i): { $mod: { $a: { add: [$order, { mul: [$i, 17] }] }, $b: 47 } }
  - $lines($order):
      for($i, $item): $catalogue
      if: { lte: [{ $wanted: { $order: $order, $i: $i } }, { get: "`stock`", from: $item }] }
      do:
        where:
          - $count: { $wanted: { $order: $order, $i: $i } }
        eval:
          obj:
            count: $count
            net:
              mul:
                - $count
                - { get: "`price`", from: $item }
                - $discount: { $kind: { get: "`kind`", from: $item }, $count: $count }
  - $sum($items, $i):
      cases:
        - when: { eq: [$i, { len: $items }] }
          then: 0
        - otherwise:
            where:
              - $line: { get: $i, from: $items }
            eval:
              add:
                - { get: "`net`", from: $line }
                - { mul: [{ get: "`count`", from: $line }, 2] }
                - $sum: { $items: $items, $i: { add: [$i, 1] } }
  # The language has no loop over numbers, so this halves the span of orders.
  - $total($from, $to):
      cases:
        - when: { eq: [{ add: [$from, 1] }, $to] }
          then: { floor: { $sum: { $items: { $lines: { $order: $from } }, $i: 0 } } }
        - otherwise:
            where:
              - $middle: { floor: { div: [{ add: [$from, $to] }, 2] } }
            eval:
              add:
                - $total: { $from: $from, $to: $middle }
                - $total: { $from: $middle, $to: $to }
eval:
  $total: { $from: 0, $to: $N }
