format: 1
sequences:
  - {name: one, weight: 2, description: text, steps: [a, {attack: b, damage: 3}]}
graphs:
  - {name: two, edges: [[a, j], [b, j]], and: [j], nodes: {j: {attack: null}}, goals: [j]}
trees:
  - {name: three, goal: {or: [a, b]}}
