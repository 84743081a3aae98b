# Prices the shipping of an order with each carrier that can take it, and picks the cheapest.
#
# To turn it into a program from JSON to JSON, delete the definition of $order, and then:
#
#     exprc build --input sample.json examples/shipping.yaml -o shipping
#     ./shipping --input - < order.json
where:
  - $order:
      json:
        zone: europe
        items:
          - { name: vice, kg: 7.5, count: 2 }
          - { name: end mill, kg: 0.125, count: 12 }

  - $carriers:
      json:
        post: { max_kg: 10, base: 4, per_kg: { domestic: 0.5, europe: 1.25, world: 3 } }
        courier: { max_kg: 30, base: 9, per_kg: { domestic: 0.25, europe: 1, world: 4 } }
        freight: { max_kg: 900, base: 45, per_kg: { domestic: 0.1, europe: 0.25, world: 1 } }

  # Folds an array from position $i on: the sum, or with $least the minimum.
  - $fold($numbers, $i, $least):
      where:
        - $here: { get: $i, from: $numbers }
        - $rest: { $fold: { $numbers: $numbers, $i: { add: [$i, 1] }, $least: $least } }
      eval:
        cases:
          - when: { eq: [{ add: [$i, 1] }, { len: $numbers }] }
            then: $here
          - when: $least
            then: { min: [$here, $rest] }
          - otherwise: { add: [$here, $rest] }

  - $weights:
      for($_, $item): { get: "`items`", from: $order }
      do: { mul: [{ get: "`kg`", from: $item }, { get: "`count`", from: $item }] }
  - $kg: { ceil: { $fold: { $numbers: $weights, $i: 0, $least: false } } }

  - $quotes:
      for($name, $carrier): $carriers
      if: { lte: [$kg, { get: "`max_kg`", from: $carrier }] }
      do:
        add:
          - { get: "`base`", from: $carrier }
          - mul:
              - $kg
              - get: { get: "`zone`", from: $order }
                from: { get: "`per_kg`", from: $carrier }

  - $prices:
      for($_, $name): { json: [post, courier, freight] }
      if: { lte: [$kg, { get: "`max_kg`", from: { get: $name, from: $carriers } }] }
      do: { get: $name, from: $quotes }
  - $best: { $fold: { $numbers: $prices, $i: 0, $least: true } }

eval:
  cases:
    - when: { eq: [{ len: $quotes }, 0] }
      then: { abort: "`no carrier takes an order this heavy`" }
    - otherwise:
        obj:
          kg: $kg
          quotes: $quotes
          cheapest:
            for($name, $price): $quotes
            if: { eq: [$price, $best] }
            do: $price
