cobots:
- id: cobot1
floor:
  boxes:
  - capacity: 24
    id: blanks
    market: castings
    part: blank
    quantity: 6
    station: milling
    threshold: 4
    type: B
  - capacity: 40
    id: impellers
    market: castings
    part: impeller
    quantity: 12
    station: kitting
    threshold: 10
    type: C
  - capacity: 160
    id: bolts1
    market: fasteners
    part: bolt
    quantity: 90
    station: bench1
    threshold: 36
    type: A
  - capacity: 160
    id: bolts2
    market: fasteners
    part: bolt
    quantity: 42
    station: bench2
    threshold: 36
    type: A
  handling_time: 3
  junctions:
    east:
    - 11.9
    - 8.6
    middle:
    - 6.5
    - 5
    north:
    - 6.5
    - 6.5
    north-aisle:
    - 6.5
    - 8.6
    north-east:
    - 9.5
    - 8.6
    north-west:
    - 4
    - 6.5
    south:
    - 6.5
    - 3.5
    south-aisle:
    - 6.5
    - 1.4
    south-east:
    - 9.5
    - 1.4
    south-west:
    - 4
    - 3.5
  lanes:
  - - mau1
    - north-west
    - south-west
    - mau2
  - - castings
    - north-west
    - north
  - - fasteners
    - south-west
    - south
  - - bench1
    - north-east
    - north-aisle
    - north
    - middle
    - south
    - south-aisle
    - south-east
    - bench2
  - - middle
    - kitting
  - - north-east
    - east
    - milling
  markets:
  - at:
    - 0.9
    - 6.5
    dock:
    - 2.1
    - 6.5
    id: castings
    stock:
      blank: 400
      impeller: 800
  - at:
    - 0.9
    - 3.5
    dock:
    - 2.1
    - 3.5
    id: fasteners
    stock:
      bolt: 5000
  maus:
  - home:
    - 4
    - 8.6
    id: mau1
    speed: 0.8
  - home:
    - 4
    - 1.4
    id: mau2
    speed: 0.8
  size:
  - 13
  - 10
  stations:
  - at:
    - 9.5
    - 5
    cobot: cobot1
    dock:
    - 8.1
    - 5
    id: kitting
  - at:
    - 9.5
    - 6.05
    dock:
    - 9.5
    - 7.2
    id: bench1
    worker: w1
  - at:
    - 9.5
    - 3.95
    dock:
    - 9.5
    - 2.8
    id: bench2
    worker: w2
  - at:
    - 10.55
    - 5
    dock:
    - 11.9
    - 5
    id: milling
    machine: cnc
  - at:
    - 11.8
    - 1.4
    id: baking
    machine: oven
machines:
- id: cnc
- confirmed_by:
  - w1
  - w2
  id: oven
name: Pump shop
products:
- id: valve
  routing:
  - by: cnc
    id: mill
    load: 4
    parts:
      blank: 1
    tended_by: cobot
    time: 9
    unload: 4
  - after: []
    by: cobot
    id: kit
    parts:
      impeller: 1
    time: 6
  - after:
    - mill
    - kit
    by: worker
    id: build
    parts:
      bolt: 4
    time: 14
  - by:
    - worker
    - cobot
    changeover_time: 2
    id: fasten
    time: 5
  - by: oven
    id: bake
    time: 3
  transfer_batch: 2
shifts:
- end: 40s
  every: 80
  id: a
  start: 0s
- end: 80s
  every: 80
  id: b
  start: 40s
simulation:
  machines:
  - id: cnc
    mtbf: 40
    mttr: 10
  workers:
  - id: w1
    pace: 0.9
  - id: w2
    pace: 1.2
    variation: 0.05
version: 1
workers:
- id: w1
  shifts:
  - a
- id: w2
  shifts:
  - b
