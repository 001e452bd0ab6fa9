# The fail-safe ten-bar truss, with every model analysed by OpenSees in opensees_truss.py.
#   pip install openseespy
#   fleetopt run ten-bar-opensees.yaml --allow-code
format: 1
name: Ten-bar truss, fail-safe, by OpenSees

materials:
  aluminium: {E: 10000 ksi, density: 0.1 lb/in^3}

structure:
  nodes:
    n1: [720 in, 360 in]
    n2: [720 in, 0 in]
    n3: [360 in, 360 in]
    n4: [360 in, 0 in]
    n5: [0 in, 360 in]
    n6: [0 in, 0 in]
  supports: {n5: pinned, n6: pinned}
  bars:
    b1: &bar {nodes: [n5, n3], material: aluminium, area: {start: 10 in^2, min: 0.1 in^2, max: 200 in^2}}
    b2: {<<: *bar, nodes: [n3, n1]}
    b3: {<<: *bar, nodes: [n6, n4]}
    b4: {<<: *bar, nodes: [n4, n2]}
    b5: {<<: *bar, nodes: [n3, n4]}
    b6: {<<: *bar, nodes: [n1, n2]}
    b7: {<<: *bar, nodes: [n5, n4]}
    b8: {<<: *bar, nodes: [n6, n3]}
    b9: {<<: *bar, nodes: [n3, n2]}
    b10: {<<: *bar, nodes: [n4, n1]}

loads:
  P: []  # the solver knows this case; it is given the factor

scenarios:
  loaded:
    loads: {P: 1}
    solver: &opensees {python: "opensees_truss.py:solve", timeout: 60s, gradients: forward, step: 1e-6}
  loss: {loads: {P: 1}, lose: bars, impact: {daf: 1.5}, solver: *opensees}

limits:
  - {quantity: stress, of: bars, within: 25 ksi}
  - {quantity: ux, of: bars, within: 2 in, in: [loaded]}
  - {quantity: uz, of: bars, within: 2 in, in: [loaded]}

objective: {minimise: mass}
