# One bench, supplied by the TurtleBot3 of Nav2's own simulation. Positions are in the frame of
# its map, tb3_sandbox, and the lanes run between the pillars. docs/robots.md says how to start it.
version: 1
name: TurtleBot cell

products:
  - id: bracket
    routing:
      - {id: assemble, by: worker, time: 20, parts: {bolt: 4}}

workers:
  - id: w1

floor:
  origin: [-3.5, -3.5]
  size: [7.5, 7.5]
  stations:
    - {id: bench, worker: w1, at: [2.9, -0.55], dock: [1.75, -0.55]}
  markets:
    - {id: store, at: [-0.55, 2.9], dock: [-0.55, 1.75], stock: {bolt: 1000}}
  boxes:
    - {id: bolts, part: bolt, station: bench, market: store, capacity: 24, threshold: 8, quantity: 8}
  maus:
    - id: turtlebot
      home: [-2, -0.5]   # where the simulation puts it
      radius: 0.22
      speed: 0.3
      nav2: {namespace: /}
  junctions:
    crossing: [-0.55, -0.55]
  lanes:
    - [turtlebot, crossing, bench]
    - [crossing, store]
