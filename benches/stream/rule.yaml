obj:
  id: $id
  total:
    mul:
      - $price
      - $quantity
      - cases:
          - when: { eq: [$status, "`paid`"] }
            then: { sub: [1, $discount] }
          - otherwise: 1
