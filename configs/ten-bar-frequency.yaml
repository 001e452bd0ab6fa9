# The ten-bar truss with limits on its first three frequencies. Best known: 524.45 kg.
format: 1
name: Ten-bar truss, frequency limits

materials:
  aluminium: {E: 69.8 GPa, density: 2770 kg/m^3}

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
    b1: &bar {nodes: [n5, n3], material: aluminium, area: {start: 20 cm^2, min: 0.645 cm^2, max: 50 cm^2}}
    b2: {<<: *bar, nodes: [n3, n1]}
    b3: {<<: *bar, nodes: [n6, n4]}
    b4: {<<: *bar, nodes: [n4, n2]}
    b5: {<<: *bar, nodes: [n3, n4]}
    b6: {<<: *bar, nodes: [n1, n2]}
    b7: {<<: *bar, nodes: [n5, n4]}
    b8: {<<: *bar, nodes: [n6, n3]}
    b9: {<<: *bar, nodes: [n3, n2]}
    b10: {<<: *bar, nodes: [n4, n1]}
  masses: {n1: 454 kg, n2: 454 kg, n3: 454 kg, n4: 454 kg}

mass: {matrix: consistent}

scenarios:
  vibration: {}

limits:
  - {quantity: frequency, of: 1, min: 7 Hz}
  - {quantity: frequency, of: 2, min: 15 Hz}
  - {quantity: frequency, of: 3, min: 20 Hz}

objective: {minimise: mass}
