# Ten valves with routings, five workers on two shifts, a mill that the cobot tends, and one tester
# for everything. orders.csv is a week's work, and short-orders.csv takes about four minutes.
# All figures are made up. Times are seconds for one unit, and distances metres.
version: 1
name: Valve shop

cobots:
  - id: cobot1

machines:
  - id: cnc
  - id: tester

# These shifts count from the cell's start, so that the example runs at any hour. A real shop
# writes {id: early, start: 06:00, end: 14:00, days: [mon, tue, wed, thu, fri]}.
shifts:
  - {id: early, start: 0h, end: 8h, every: 1d, breaks: [{start: 4h, end: 4h30m}]}
  - {id: late, start: 8h, end: 16h, every: 1d, breaks: [{start: 12h, end: 12h30m}]}

workers:                     # without `skills`, a worker does everything
  - {id: ana, shifts: [early]}
  - id: ben
    shifts: [early]
    skills: [needle, check, ball, gate, globe, butterfly, diaphragm, solenoid, safety, lapping]
  - id: chen
    shifts: [early]
    skills: [needle, check, ball, gate, globe, butterfly, diaphragm, solenoid, control, wiring]
  - {id: dara, shifts: [late]}
  - id: emil
    shifts: [late]
    skills: [needle, check, ball, gate, globe, butterfly, diaphragm, solenoid, wiring]

products:
  - id: needle
    transfer_batch: 30
    routing:
      - {id: mill, by: cnc, time: 15, tended_by: cobot, load: 6, unload: 6, parts: {casting: 1},
         changeover_time: 10m}
      - id: kit
        after: []            # so it runs beside the milling
        modes: [{by: cobot, time: 7}, {by: worker, time: 15}]
        parts: {trim: 1}
      - id: assemble
        after: [mill, kit]
        by: worker
        time: 20
        instructions:
          - Blow the chips out of the body.
          - Screw the needle in until it seats, then back it off one turn.
      - id: fasten
        by: [worker, cobot]  # both at once
        time: 8
        parts: {bolt: 2}
        instructions: Hold the bonnet square while the cobot drives both bolts.
      - id: test
        by: tester
        time: 10
        move_time: 10
        buffer: 8            # batches in front of the tester, of all products together
        changeover_time: 4m
        changeover_from: {check: 15}
      - {id: pack, by: worker, time: 6, move_time: 10, parts: {carton: 1}}

  - id: check
    transfer_batch: 30
    routing:
      - {id: kit, modes: [{by: cobot, time: 10}, {by: worker, time: 20}], parts: {body: 1, trim: 1}}
      - {id: assemble, by: worker, time: 25, instructions: Fit the disc so that it opens with the arrow.}
      - {id: fasten, modes: [{by: [worker, cobot], time: 8}, {by: worker, time: 18}], parts: {bolt: 2}}
      - {id: test, by: tester, time: 10, move_time: 10, changeover_time: 4m, changeover_from: {needle: 15}}
      - {id: pack, by: worker, time: 6, move_time: 10, parts: {carton: 1}}

  - id: ball
    transfer_batch: 20
    routing:
      - {id: kit, modes: [{by: cobot, time: 12}, {by: worker, time: 25}], parts: {body: 1, trim: 1}}
      - id: assemble
        by: worker
        time: 90
        changeover_time: 3m
        instructions:
          - Grease both seats, and press them in.
          - Put the ball in closed, and fit the stem.
      - {id: fasten, modes: [{by: [worker, cobot], time: 15}, {by: worker, time: 35}], parts: {bolt: 4}}
      - {id: test, by: tester, time: 40, move_time: 1m, changeover_time: 4m}
      - {id: pack, by: worker, time: 20, move_time: 1m, parts: {carton: 1}}

  - id: gate
    transfer_batch: 15
    routing:
      - {id: mill, by: cnc, time: 70, tended_by: cobot, load: 8, unload: 6, parts: {casting: 1},
         changeover_time: 10m, changeover_from: {globe: 4m}}
      - {id: kit, after: [], modes: [{by: cobot, time: 8}, {by: worker, time: 15}], parts: {trim: 1}}
      - id: assemble
        after: [mill, kit]
        by: worker
        time: 150
        changeover_time: 4m
        instructions:
          - Hang the wedge on the stem.
          - Pack the gland with three rings, their joints a third of a turn apart.
      - {id: fasten, modes: [{by: [worker, cobot], time: 20}, {by: worker, time: 45}], parts: {bolt: 6}}
      - {id: test, by: tester, time: 50, move_time: 1m, changeover_time: 5m, changeover_from: {globe: 1m}}
      - {id: pack, by: worker, time: 25, move_time: 1m, parts: {carton: 1}}

  - id: globe
    transfer_batch: 15
    routing:
      - {id: mill, by: cnc, time: 80, tended_by: cobot, load: 8, unload: 6, parts: {casting: 1},
         changeover_time: 10m, changeover_from: {gate: 4m}}
      - {id: lap, by: worker, time: 60, skill: lapping, changeover_time: 2m,
         instructions: Lap the seat until its ring is an even grey.}
      - {id: kit, after: [], modes: [{by: cobot, time: 8}, {by: worker, time: 15}], parts: {trim: 1}}
      - {id: assemble, after: [lap, kit], by: worker, time: 2m, parts: {bolt: 4}, changeover_time: 4m}
      - {id: test, by: tester, time: 50, move_time: 1m, changeover_time: 5m, changeover_from: {gate: 1m}}
      - {id: pack, by: worker, time: 25, move_time: 1m, parts: {carton: 1}}

  - id: butterfly
    transfer_batch: 20
    routing:
      - {id: kit, modes: [{by: cobot, time: 12}, {by: worker, time: 25}], parts: {body: 1, trim: 1}}
      - {id: assemble, by: worker, time: 70, changeover_time: 3m}
      - {id: fasten, modes: [{by: [worker, cobot], time: 12}, {by: worker, time: 30}], parts: {bolt: 4}}
      - {id: test, by: tester, time: 35, move_time: 1m, changeover_time: 4m}
      - {id: pack, by: worker, time: 20, move_time: 1m, parts: {carton: 1}}

  - id: diaphragm
    transfer_batch: 20
    routing:
      - {id: kit, modes: [{by: cobot, time: 12}, {by: worker, time: 25}], parts: {body: 1, trim: 1}}
      - {id: assemble, by: worker, time: 80, changeover_time: 3m}
      - id: fasten
        by: [worker, cobot]
        time: 18
        parts: {bolt: 4}
        instructions: Keep the diaphragm flat while the cobot tightens crosswise.
      - {id: test, by: tester, time: 45, move_time: 1m, changeover_time: 4m}
      - {id: pack, by: worker, time: 15, move_time: 1m, parts: {carton: 1}}

  - id: solenoid
    transfer_batch: 20
    routing:
      - {id: kit, by: cobot, time: 15, parts: {body: 1, trim: 1, spring: 1}}
      - {id: wire-coil, after: [], by: worker, time: 50, skill: wiring, changeover_time: 2m,
         instructions: Crimp brown to pin 1 and blue to pin 2.}
      - {id: assemble, after: [kit, wire-coil], by: worker, time: 60, parts: {bolt: 2}, changeover_time: 3m}
      - {id: test, by: tester, time: 30, move_time: 1m, changeover_time: 4m}
      - {id: pack, by: worker, time: 15, move_time: 1m, parts: {carton: 1}}

  - id: safety
    transfer_batch: 10
    routing:
      - {id: kit, by: cobot, time: 15, parts: {body: 1, trim: 1, spring: 1}}
      - {id: lap, by: worker, time: 90, skill: lapping, changeover_time: 2m}
      - {id: assemble, by: worker, time: 150, parts: {bolt: 4}, changeover_time: 4m}
      - id: set-pressure
        by: [worker, tester]
        time: 80
        skill: calibration
        move_time: 1m
        changeover_time: 5m
        instructions:
          - Turn the screw until the valve lifts at the pressure on its plate.
          - Lock the screw, and seal it.
      - {id: pack, by: worker, time: 30, move_time: 1m, parts: {carton: 1}}

  - id: control
    transfer_batch: 10
    routing:
      - {id: kit, by: cobot, time: 15, parts: {body: 1, trim: 1, spring: 2}}
      - {id: assemble, by: worker, time: 3m, changeover_time: 4m}
      - id: build-actuator   # a sub-assembly, which somebody else may build at the same time
        after: []
        by: worker
        time: 200
        skill: wiring
        parts: {bolt: 4}
        changeover_time: 3m
      - id: fasten
        after: [assemble, build-actuator]
        modes: [{by: [worker, cobot], time: 30}, {by: [worker, worker], time: 40}]
        parts: {bolt: 4}
        instructions: Hold the actuator over the stem while it is bolted down.
      - {id: test, by: tester, time: 90, move_time: 1m, changeover_time: 6m}
      - {id: pack, by: worker, time: 40, move_time: 1m, parts: {carton: 1}}

floor:
  size: [17, 10]
  stations:
    - {id: kitting, cobot: cobot1, at: [9.5, 5], dock: [8.1, 5], tray: [9.87, 5.37]}
    - {id: bench1, worker: [ana, dara], at: [9.5, 6.05], dock: [9.5, 7.2]}
    - {id: bench2, worker: [ben, emil], at: [9.5, 3.95], dock: [9.5, 2.8]}
    - {id: bench3, worker: chen, at: [4.2, 5], dock: [5.4, 5]}  # beyond the arm's reach
    - {id: mill, machine: cnc, at: [10.65, 5], dock: [11.9, 5]}
    - {id: test-rig, machine: tester, at: [11.7, 7.2], dock: [11.7, 8.6]}
  # People hand the batches on. With these two lines, MAUs carry them to the tester, back, and to the store.
  # areas: [[bench1, bench2, bench3, kitting, mill], [test-rig]]
  # finished_goods: store
  markets:
    - id: store
      at: [0.9, 6.8]
      dock: [2.1, 6.8]
      stock: {body: 6000, trim: 8000, spring: 2500}
    - id: supplies
      at: [0.9, 3.2]
      dock: [2.1, 3.2]
      stock: {bolt: 30000, carton: 8000}
    - {id: foundry, at: [16.1, 5], dock: [14.9, 5], stock: {casting: 2500}}
  boxes:
    - {id: bodies, part: body, station: kitting, market: store, capacity: 120, threshold: 20}
    - {id: trims, part: trim, station: kitting, market: store, capacity: 200, threshold: 30}
    - {id: springs, part: spring, station: kitting, market: store, capacity: 200, threshold: 30}
    - {id: castings, part: casting, station: mill, market: foundry, capacity: 80, threshold: 6,
       quantity: 2}          # so that the short orders need a trip
    - {id: bodies1, part: body, station: bench1, market: store, capacity: 80, threshold: 10}
    - {id: trims1, part: trim, station: bench1, market: store, capacity: 100, threshold: 10}
    - {id: bolts1, part: bolt, station: bench1, market: supplies, capacity: 800, threshold: 60}
    - {id: cartons1, part: carton, station: bench1, market: supplies, capacity: 200, threshold: 20}
    - {id: bodies2, part: body, station: bench2, market: store, capacity: 80, threshold: 10}
    - {id: trims2, part: trim, station: bench2, market: store, capacity: 100, threshold: 10}
    - {id: bolts2, part: bolt, station: bench2, market: supplies, capacity: 800, threshold: 60}
    - {id: cartons2, part: carton, station: bench2, market: supplies, capacity: 200, threshold: 20}
    - {id: bodies3, part: body, station: bench3, market: store, capacity: 80, threshold: 10}
    - {id: trims3, part: trim, station: bench3, market: store, capacity: 100, threshold: 10}
    - {id: bolts3, part: bolt, station: bench3, market: supplies, capacity: 800, threshold: 60}
    - {id: cartons3, part: carton, station: bench3, market: supplies, capacity: 200, threshold: 20}
  maus:
    - {id: mau1, home: [3.5, 8.6]}
    - {id: mau2, home: [15.2, 3]}
  junctions:
    north-west: [3.5, 6.8]
    south-west: [3.5, 3.2]
    north: [6.7, 6.8]
    middle: [6.7, 5]
    south: [6.7, 3.2]
    north-aisle: [6.7, 8.6]
    south-aisle: [6.7, 1.4]
    above-bench: [9.5, 8.6]
    below-bench: [9.5, 1.4]
    north-east: [13.4, 8.6]
    east: [13.4, 5]
    east-bay: [13.4, 3]
    south-east: [13.4, 1.4]
  lanes:
    - [store, north-west, north]
    - [supplies, south-west, south]
    - [middle, north, north-aisle, above-bench, test-rig, north-east, east]
    - [middle, south, south-aisle, below-bench, south-east, east-bay, east]
    - [bench3, middle, kitting]
    - [mill, east, foundry]
    - [above-bench, bench1]
    - [below-bench, bench2]
    - [mau1, north-west]
    - [mau2, east-bay]

# What the simulated people and the tester really do. The scheduler never sees this.
simulation:
  seed: 1
  workers:
    - {id: ana, pace: 0.9, variation: 0.1}
    - {id: ben, pace: 1.05, paces: {lap: 0.85}, variation: 0.1}
    - {id: chen, pace: 1.0, paces: {wire-coil: 0.8, pack: 1.15}, variation: 0.1}
    - {id: dara, pace: 0.95, variation: 0.1}
    - {id: emil, pace: 1.15, variation: 0.1}
  machines:
    - {id: tester, mtbf: 8h, mttr: 15m}
