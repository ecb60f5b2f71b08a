# The pump shop of Sadik, Taramov and Urban: one cobot picks kits for two workers. The papers
# give no floor and no parts, and their cobot is a 2 s timer, so all figures here are ours.
# Times are seconds and distances metres.
version: 1
name: Pump shop

products:
  - id: pump-1
    cobot_time: 6.0      # per unit
    assembly_time: 12.0  # the standard: a first guess, until a worker's pace is learned
    kit_parts: {small-casing: 1, impeller: 1}
    bench_parts: {bolt: 4}
    instructions:
      - Press the impeller onto the shaft.
      - Close the casing, and tighten four bolts crosswise.
      - Turn the shaft by hand. It must not rub.
  - id: pump-2
    cobot_time: 7.0
    assembly_time: 16.0
    kit_parts: {large-casing: 1, impeller: 1}
    bench_parts: {bolt: 6}
    instructions:
      - Press the impeller onto the shaft.
      - Close the casing, and tighten six bolts in a star.
      - Turn the shaft by hand. It must not rub.

timezone: Europe/Berlin
holidays: [2025-01-01]
shifts: [{id: rota, start: 0, end: 100s, every: 110s}]

cobots:
  - {id: cobot1, shifts: [rota]}

workers:
  - id: w1
  - id: w2

floor:
  size: [13, 10]
  handling_time: 3       # for each loading or unloading of a box
  stations:
    - {id: kitting, cobot: cobot1, at: [9.5, 5], dock: [8.1, 5]}
    - {id: bench1, worker: w1, at: [9.5, 6.05], dock: [9.5, 7.2]}
    - {id: bench2, worker: w2, at: [9.5, 3.95], dock: [9.5, 2.8]}
  markets:
    - id: castings
      at: [0.9, 6.5]
      dock: [2.1, 6.5]
      stock: {small-casing: 400, large-casing: 400, impeller: 800}
    - id: fasteners
      at: [0.9, 3.5]
      dock: [2.1, 3.5]
      stock: {bolt: 5000}
  boxes:                 # at `threshold` parts or fewer, a MAU brings a full box
    - {id: small-casings, part: small-casing, type: B, station: kitting, market: castings,
       capacity: 24, threshold: 8, quantity: 18}
    - {id: impellers, part: impeller, type: C, station: kitting, market: castings,
       capacity: 40, threshold: 10, quantity: 12}
    - {id: large-casings, part: large-casing, type: B, station: kitting, market: castings,
       capacity: 20, threshold: 6}
    - {id: bolts1, part: bolt, type: A, station: bench1, market: fasteners,
       capacity: 160, threshold: 36, quantity: 90}
    - {id: bolts2, part: bolt, type: A, station: bench2, market: fasteners,
       capacity: 160, threshold: 36, quantity: 42}
  maus:
    - {id: mau1, home: [4, 8.6], speed: 0.8}
    - {id: mau2, home: [4, 1.4], speed: 0.8}
  junctions:
    north-west: [4, 6.5]
    south-west: [4, 3.5]
    north: [6.5, 6.5]
    middle: [6.5, 5]
    south: [6.5, 3.5]
    north-aisle: [6.5, 8.6]
    south-aisle: [6.5, 1.4]
    north-east: [9.5, 8.6]
    south-east: [9.5, 1.4]
  lanes:                 # chains of junctions, docks and homes
    - [mau1, north-west, south-west, mau2]
    - [castings, north-west, north]
    - [fasteners, south-west, south]
    - [bench1, north-east, north-aisle, north, middle, south, south-aisle, south-east, bench2]
    - [middle, kitting]

# What the simulated workers really do. The scheduler never sees this; it learns from Done.
simulation:
  workers:
    - id: w1
      assembly_time: {pump-1: 9.0, pump-2: 12.5}
      variation: 0.05
    - id: w2
      assembly_time: {pump-1: 15.0, pump-2: 19.0}
      variation: 0.05
