# The case of Kousi and others (2018): two paced lines build the rear axles of a car.
#
# The paper's: 4 and 7 stations, a cycle of 1.5 min, four models and their shares, four markets,
# 24 boxes and their types, 4 parts from a box in a mean cycle, 0.35 min for each loading or
# unloading, and 20 min of charging for 10 h.
#
# Ours, as the paper does not give them: the floor and so all distances, the MAU's speed, what fits
# on a shelf, each box's part, content and market, each model's needs, and the buffer between the
# lines. The markets hold enough for a year.
version: 1
name: Rear axle plant

lines:
  - id: wheel-line
    cycle_time: 90
    feeds: axle-line
    buffer: 2
    stations:
      - id: wheel-1
        parts: {hub-bolt: 4, bearing: 3}
        by_model:
          b: {hub-bolt: 2}
          c: {hub-bolt: 6}
          d: {hub-bolt: 1}
      - id: wheel-2
        parts: {abs-sensor: 2, sensor-screw: 5}
        by_model:
          b: {sensor-screw: 7}
          c: {sensor-screw: 3}
          d: {sensor-screw: 8}
      - id: wheel-3
        parts: {dust-shield: 2, shield-screw: 6}
        by_model:
          b: {dust-shield: 1, shield-screw: 8}
          c: {shield-screw: 4}
          d: {dust-shield: 4, shield-screw: 9}
      - id: wheel-4
        parts: {caliper-bolt: 6, brake-hose: 2}
        by_model:
          b: {caliper-bolt: 4}
          c: {caliper-bolt: 8}
          d: {caliper-bolt: 3}
  - id: axle-line
    cycle_time: 90
    mix: {a: 46, b: 20, c: 28, d: 6}
    stations:
      - id: axle-1
        parts: {bush: 2, bush-bolt: 5}
        by_model:
          b: {bush-bolt: 7}
          c: {bush-bolt: 3}
          d: {bush-bolt: 8}
      - id: axle-2
        parts: {spring-seat: 2, seat-clip: 6, washer: 6}
        by_model:
          b: {spring-seat: 1, seat-clip: 8, washer: 4}
          c: {seat-clip: 4, washer: 8}
          d: {spring-seat: 4, seat-clip: 9, washer: 3}
      - id: axle-3
        parts: {bump-stop: 2, damper-nut: 6}
        by_model:
          b: {damper-nut: 4}
          c: {damper-nut: 8}
          d: {damper-nut: 3}
      - id: axle-4
        parts: {brake-pipe: 2, pipe-clip: 6}
      - id: axle-5
        parts: {cable-guide: 3, cable-tie: 6, rivet: 6}
        by_model:
          b: {cable-tie: 4}
          c: {cable-tie: 8}
          d: {cable-tie: 3}
      - id: axle-6
        parts: {flange-bolt: 4, flange-nut: 5}
        by_model:
          b: {flange-bolt: 2, flange-nut: 7}
          c: {flange-bolt: 6, flange-nut: 3}
          d: {flange-bolt: 1, flange-nut: 8}
      - id: axle-7
        parts: {cover: 2, cover-plug: 5}
        by_model:
          b: {cover: 1, cover-plug: 7}
          c: {cover-plug: 3}
          d: {cover: 4, cover-plug: 8}

floor:
  size: [52, 26]
  handling_time: 21
  maus:
    - id: mau1
      home: [12, 10]
      speed: 0.5
      battery: {runtime: 10h, charge_time: 20m}
      shelves:
        - &shelf [{A: 2}, {B: 1}, {C: 1}, {D: 1}, {E: 1}]
        - *shelf
        - *shelf
  stations:
    - {id: wheel-1, at: [20, 22.2], dock: [20, 21]}
    - {id: wheel-2, at: [24.5, 22.2], dock: [24.5, 21]}
    - {id: wheel-3, at: [29, 22.2], dock: [29, 21]}
    - {id: wheel-4, at: [33.5, 22.2], dock: [33.5, 21]}
    - {id: axle-1, at: [20, 3.8], dock: [20, 5]}
    - {id: axle-2, at: [24.5, 3.8], dock: [24.5, 5]}
    - {id: axle-3, at: [29, 3.8], dock: [29, 5]}
    - {id: axle-4, at: [33.5, 3.8], dock: [33.5, 5]}
    - {id: axle-5, at: [38, 3.8], dock: [38, 5]}
    - {id: axle-6, at: [42.5, 3.8], dock: [42.5, 5]}
    - {id: axle-7, at: [47, 3.8], dock: [47, 5]}
  markets:
    - id: wheel-large
      at: [1.8, 22]
      dock: [3, 22]
      stock:
        bearing: 3000000
        abs-sensor: 3000000
        dust-shield: 3000000
        brake-hose: 3000000
    - id: wheel-small
      at: [1.8, 16]
      dock: [3, 16]
      stock:
        hub-bolt: 3000000
        sensor-screw: 3000000
        shield-screw: 3000000
        caliper-bolt: 3000000
    - id: axle-small
      at: [1.8, 10]
      dock: [3, 10]
      stock:
        bush-bolt: 3000000
        seat-clip: 3000000
        washer: 3000000
        damper-nut: 3000000
        pipe-clip: 3000000
        cable-tie: 3000000
        rivet: 3000000
        flange-bolt: 3000000
        flange-nut: 3000000
        cover-plug: 3000000
    - id: axle-large
      at: [1.8, 4]
      dock: [3, 4]
      stock:
        bush: 3000000
        spring-seat: 3000000
        bump-stop: 3000000
        brake-pipe: 3000000
        cable-guide: 3000000
        cover: 3000000
  boxes:
    - {id: hub-bolts, part: hub-bolt, type: A, station: wheel-1, market: wheel-small,
       capacity: 750, threshold: 25, quantity: 55}
    - {id: bearings, part: bearing, type: C, station: wheel-1, market: wheel-large,
       capacity: 300, threshold: 25, quantity: 235}
    - {id: abs-sensors, part: abs-sensor, type: B, station: wheel-2, market: wheel-large,
       capacity: 300, threshold: 25, quantity: 240}
    - {id: sensor-screws, part: sensor-screw, type: A, station: wheel-2, market: wheel-small,
       capacity: 750, threshold: 25, quantity: 81}
    - {id: dust-shields, part: dust-shield, type: D, station: wheel-3, market: wheel-large,
       capacity: 150, threshold: 25, quantity: 68}
    - {id: shield-screws, part: shield-screw, type: A, station: wheel-3, market: wheel-small,
       capacity: 620, threshold: 25, quantity: 211}
    - {id: caliper-bolts, part: caliper-bolt, type: A, station: wheel-4, market: wheel-small,
       capacity: 620, threshold: 25, quantity: 456}
    - {id: brake-hoses, part: brake-hose, type: C, station: wheel-4, market: wheel-large,
       capacity: 370, threshold: 25, quantity: 232}
    - {id: bushes, part: bush, type: C, station: axle-1, market: axle-large,
       capacity: 250, threshold: 25, quantity: 131}
    - {id: bush-bolts, part: bush-bolt, type: A, station: axle-1, market: axle-small,
       capacity: 750, threshold: 25, quantity: 104}
    - {id: spring-seats, part: spring-seat, type: D, station: axle-2, market: axle-large,
       capacity: 200, threshold: 25, quantity: 130}
    - {id: seat-clips, part: seat-clip, type: A, station: axle-2, market: axle-small,
       capacity: 750, threshold: 25, quantity: 456}
    - {id: washers, part: washer, type: A, station: axle-2, market: axle-small,
       capacity: 870, threshold: 25, quantity: 377}
    - {id: bump-stops, part: bump-stop, type: D, station: axle-3, market: axle-large,
       capacity: 200, threshold: 25, quantity: 98}
    - {id: damper-nuts, part: damper-nut, type: A, station: axle-3, market: axle-small,
       capacity: 620, threshold: 25, quantity: 341}
    - {id: brake-pipes, part: brake-pipe, type: E, station: axle-4, market: axle-large,
       capacity: 250, threshold: 25, quantity: 92}
    - {id: pipe-clips, part: pipe-clip, type: A, station: axle-4, market: axle-small,
       capacity: 870, threshold: 25, quantity: 295}
    - {id: cable-guides, part: cable-guide, type: C, station: axle-5, market: axle-large,
       capacity: 370, threshold: 25, quantity: 168}
    - {id: cable-ties, part: cable-tie, type: A, station: axle-5, market: axle-small,
       capacity: 870, threshold: 25, quantity: 68}
    - {id: rivets, part: rivet, type: A, station: axle-5, market: axle-small,
       capacity: 620, threshold: 25, quantity: 61}
    - {id: flange-bolts, part: flange-bolt, type: A, station: axle-6, market: axle-small,
       capacity: 750, threshold: 25, quantity: 130}
    - {id: flange-nuts, part: flange-nut, type: A, station: axle-6, market: axle-small,
       capacity: 620, threshold: 25, quantity: 152}
    - {id: covers, part: cover, type: D, station: axle-7, market: axle-large,
       capacity: 150, threshold: 25, quantity: 77}
    - {id: cover-plugs, part: cover-plug, type: A, station: axle-7, market: axle-small,
       capacity: 870, threshold: 25, quantity: 611}
  junctions:
    m1: [6, 22]
    north: [6, 19]
    m2: [6, 16]
    middle: [6, 13]
    m3: [6, 10]
    south: [6, 7]
    m4: [6, 4]
    park: [12, 13]
    cross: [17, 13]
    north-cross: [17, 19]
    south-cross: [17, 7]
    w1: [20, 19]
    w2: [24.5, 19]
    w3: [29, 19]
    w4: [33.5, 19]
    a1: [20, 7]
    a2: [24.5, 7]
    a3: [29, 7]
    a4: [33.5, 7]
    a5: [38, 7]
    a6: [42.5, 7]
    a7: [47, 7]
  lanes:
    - [wheel-large, m1, north, m2, middle, m3, south, m4, axle-large]
    - [m2, wheel-small]
    - [m3, axle-small]
    - [north, north-cross, w1, w2, w3, w4]
    - [south, south-cross, a1, a2, a3, a4, a5, a6, a7]
    - [north-cross, cross, south-cross]
    - [middle, park, cross]
    - [park, mau1]
    - [w1, wheel-1]
    - [w2, wheel-2]
    - [w3, wheel-3]
    - [w4, wheel-4]
    - [a1, axle-1]
    - [a2, axle-2]
    - [a3, axle-3]
    - [a4, axle-4]
    - [a5, axle-5]
    - [a6, axle-6]
    - [a7, axle-7]
