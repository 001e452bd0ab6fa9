# A simply supported beam of two bare flanges, a twentieth as deep as it is long. All data are
# assumed. The flanges that it needs grow without bound as the span nears Bomhard's limit, 520 m:
#   fleetopt sweep limit-span.yaml --optimise --vary "span=100 m:600 m:11"
format: 1
name: Beam near its limit span

variables:
  span: {start: 100 m, min: 100 m, max: 100 m}
  area: {start: 0.5 m^2, min: 10 cm^2, max: 100 m^2}

materials:
  steel: {E: 210 GPa, density: 7850 kg/m^3}

sections:
  flanges: {material: steel, area: area, Iy: area * (span / 40)**2, top: span / 40, bottom: span / 40}

structure:
  nodes: {left: [0, 0], right: [span, 0]}
  supports: {left: pinned, right: [uz]}
  beams:
    girder: {nodes: [left, right], section: flanges, divisions: 2}

loads:
  own: [{self_weight: all}]
  carried: [{member: girder, qz: -50 kN/m}]

scenarios:
  service: {loads: {own: 1, carried: 1}}

limits:
  - {quantity: stress, of: girder, within: 200 MPa}

objective: {minimise: mass}
