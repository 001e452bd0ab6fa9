# For `fleetopt compare`: seven floor systems for a long suspension bridge, from Table 2 of
# Suruga and Maeda (IABSE Congress, 1976). Marks run from 1, undesirable, to 4, excellent.
format: 1
name: Floor systems

criteria:
  fabrication: 2
  erection: 3
  time: 3
  wind: 2
  paving: 2
  maintenance: 2
  economy: 3
  # The paper ranks these two, and leaves them out of the score. Cost is in yen per m².
  unit weight: {weight: 0, better: lower}
  unit cost: {weight: 0, better: lower}

alternatives:
  reinforced concrete:
    scores: {fabrication: 4, erection: 1, time: 1, wind: 3, paving: 3, maintenance: 3, economy: 1,
      unit weight: 530 kg/m^2, unit cost: 50000}
  closed steel grating:
    scores: {fabrication: 3, erection: 3, time: 2, wind: 3, paving: 3, maintenance: 2, economy: 2,
      unit weight: 460 kg/m^2, unit cost: 60000}
  precast steel grating:
    scores: {fabrication: 2, erection: 3, time: 3, wind: 3, paving: 3, maintenance: 3, economy: 2,
      unit weight: 490 kg/m^2, unit cost: 65000}
  sandwich deck:
    scores: {fabrication: 1, erection: 2, time: 3, wind: 3, paving: 2, maintenance: 2, economy: 3,
      unit weight: 380 kg/m^2, unit cost: 70000}
  prefabricated composite:
    scores: {fabrication: 1, erection: 3, time: 3, wind: 3, paving: 3, maintenance: 2, economy: 2,
      unit weight: 470 kg/m^2, unit cost: 65000}
  steel plate deck:
    scores: {fabrication: 1, erection: 4, time: 4, wind: 3, paving: 2, maintenance: 2, economy: 4,
      unit weight: 220 kg/m^2, unit cost: 85000}
  hollow steel plate deck:
    scores: {fabrication: 2, erection: 4, time: 4, wind: 4, paving: 2, maintenance: 2, economy: 4,
      unit weight: 220 kg/m^2, unit cost: 75000}
