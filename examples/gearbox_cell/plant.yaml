# A second plant: three markets behind two walls, and three MAUs of different speeds. One box at
# each station starts low, so all three set off at once. Times are seconds and distances metres.
version: 1
name: Gearbox shop

products:
  - id: spur
    cobot_time: 6.0
    assembly_time: 10.0
    kit_parts: {housing: 1, spur-gear: 2}
    bench_parts: {bearing: 2, screw: 6}
  - id: worm
    cobot_time: 6.5
    assembly_time: 13.0
    kit_parts: {housing: 1, worm-gear: 1}
    bench_parts: {bearing: 4, screw: 4}

cobots:
  - id: cobot1

workers:
  - id: ada
  - id: ben

floor:
  size: [13, 8.5]
  handling_time: 3
  walls:
    - [[4.9, 0], [4.9, 2.3]]
    - [[8.7, 0], [8.7, 2.3]]
  stations:
    - {id: kitting, cobot: cobot1, at: [6, 6], dock: [6, 4.6]}
    - {id: west-bench, worker: ada, at: [4.95, 6], dock: [3.7, 6]}
    - {id: east-bench, worker: ben, at: [7.05, 6], dock: [8.3, 6]}
  markets:
    - id: bearings
      at: [0.9, 3.3]
      dock: [2.1, 3.3]
      stock: {bearing: 2000}
    - id: machined
      at: [6, 0.7]
      dock: [6, 1.9]
      stock: {housing: 300, spur-gear: 600, worm-gear: 300}
    - id: screws
      at: [12.3, 3.3]
      dock: [11.1, 3.3]
      stock: {screw: 6000}
  boxes:
    - {id: spur-gears, part: spur-gear, type: C, station: kitting, market: machined,
       capacity: 48, threshold: 16, quantity: 16}
    - {id: housings, part: housing, type: D, station: kitting, market: machined,
       capacity: 24, threshold: 6}
    - {id: worm-gears, part: worm-gear, type: C, station: kitting, market: machined,
       capacity: 24, threshold: 6}
    - {id: west-bearings, part: bearing, type: B, station: west-bench, market: bearings,
       capacity: 80, threshold: 20, quantity: 20}
    - {id: west-screws, part: screw, type: A, station: west-bench, market: screws,
       capacity: 200, threshold: 40}
    - {id: east-bearings, part: bearing, type: B, station: east-bench, market: bearings,
       capacity: 80, threshold: 20}
    - {id: east-screws, part: screw, type: A, station: east-bench, market: screws,
       capacity: 200, threshold: 40, quantity: 40}
  maus:
    - {id: mau1, home: [3.7, 1.2], speed: 0.7}
    - {id: mau2, home: [7.7, 1.6], speed: 0.5}
    - {id: mau3, home: [9.8, 1.2], speed: 1.0}
  junctions:
    west: [3.7, 3.3]
    centre: [6, 3.3]
    east: [9.8, 3.3]
  lanes:
    - [bearings, west, centre, east, screws]
    - [mau1, west, west-bench]
    - [machined, centre, kitting]
    - [mau2, centre]
    - [mau3, east, east-bench]

simulation:
  workers:
    - id: ada
      assembly_time: {spur: 8.5, worm: 12.0}
      variation: 0.05
    - id: ben
      assembly_time: {spur: 11.0, worm: 13.5}
      variation: 0.05
