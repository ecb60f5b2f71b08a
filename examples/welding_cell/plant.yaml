# The cell of Gnatowski and Niżyński: one robot welds bicycle frames on two machines, one set-up or
# weld at a time. The times are those of examples/welding/frames.csv, and each frame is on the
# machine that 'cell plan welding' gives it. The floor is ours. Times are seconds, distances metres.
version: 1
name: Welding cell

cobots:
  - id: robot

machines:
  - id: left
  - id: right

# A set-up depends on the machine's last frame, so only frames of the same machine are listed.
products:
  - id: city
    transfer_batch: 1
    routing:
      - {id: weld, by: [left, robot], time: 210, parts: {tube-set: 1},
         changeover_from: {trekking: 25, road: 75, gravel: 70, mountain: 85, child: 55}}
  - id: trekking
    transfer_batch: 1
    routing:
      - {id: weld, by: [left, robot], time: 230, parts: {tube-set: 1},
         changeover_from: {city: 25, road: 60, gravel: 45, mountain: 70, child: 70}}
  - id: road
    transfer_batch: 1
    routing:
      - {id: weld, by: [left, robot], time: 260, parts: {tube-set: 1},
         changeover_from: {city: 70, trekking: 60, gravel: 20, mountain: 80, child: 90}}
  - id: gravel
    transfer_batch: 1
    routing:
      - {id: weld, by: [left, robot], time: 270, parts: {tube-set: 1},
         changeover_from: {city: 65, trekking: 45, road: 20, mountain: 50, child: 95}}
  - id: mountain
    transfer_batch: 1
    routing:
      - {id: weld, by: [left, robot], time: 320, parts: {tube-set: 1},
         changeover_from: {city: 80, trekking: 70, road: 85, gravel: 55, child: 105}}
  - id: cargo
    transfer_batch: 1
    routing:
      - {id: weld, by: [right, robot], time: 480, parts: {tube-set: 1},
         changeover_from: {tandem: 45}}
  - id: child
    transfer_batch: 1
    routing:
      - {id: weld, by: [left, robot], time: 150, parts: {tube-set: 1},
         changeover_from: {city: 60, trekking: 75, road: 90, gravel: 95, mountain: 100}}
  - id: tandem
    transfer_batch: 1
    routing:
      - {id: weld, by: [right, robot], time: 450, parts: {tube-set: 1},
         changeover_from: {cargo: 40}}

floor:
  size: [11, 8]
  stations:
    - {id: arm, cobot: robot, at: [8, 4]}
    - {id: left-jig, machine: left, at: [8, 5.1], dock: [8, 6.3]}
    - {id: right-jig, machine: right, at: [8, 2.9], dock: [8, 1.7]}
  markets:
    - {id: store, at: [0.9, 6.3], dock: [2.1, 6.3], stock: {tube-set: 1000}}
  boxes:
    - {id: left-tubes, part: tube-set, station: left-jig, market: store, capacity: 8, threshold: 2}
    - {id: right-tubes, part: tube-set, station: right-jig, market: store, capacity: 8, threshold: 2}
  maus:
    - {id: mau1, home: [2.5, 4]}
  junctions:
    north: [4.5, 6.3]
    middle: [4.5, 4]
    south: [4.5, 1.7]
  lanes:
    - [store, north, left-jig]
    - [north, middle, south, right-jig]
    - [mau1, middle]
