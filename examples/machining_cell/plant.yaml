# The cell of Vaisi, Farughi and Raissi: a robot carries each part through two machines. This is
# their example 1, split as by 'cell plan machining examples/machining/example-01.json
# --no-breakdowns'. The floor is ours. Times are seconds, and distances metres.
version: 1
name: Machining cell

cobots:
  - id: robot

machines:
  - id: lathe
  - id: mill

# The paper's machine stands for 12 s while the robot changes its part. Here 6 s of that go to the
# way from the lathe to the mill, and 6 s to fetching a blank or delivering a shaft.
products:
  - id: shaft
    transfer_batch: 1
    routing:
      - {id: turn, by: lathe, time: 17, tended_by: robot, load: 6, unload: 3, parts: {blank: 1}}
      - {id: mill, by: mill, time: 15, tended_by: robot, load: 3, unload: 6, buffer: 1}

floor:
  size: [11, 7]
  stations:
    - {id: arm, cobot: robot, at: [7, 3], tray: [7.37, 3.37]}
    - {id: turning, machine: lathe, at: [7, 4.1], dock: [7, 5.3]}
    - {id: milling, machine: mill, at: [8.15, 3]}
  markets:
    - {id: store, at: [0.9, 5.3], dock: [2.1, 5.3], stock: {blank: 5000}}
  boxes:
    - {id: blanks, part: blank, station: turning, market: store, capacity: 40, threshold: 4,
       quantity: 4}
  maus:
    - {id: mau1, home: [4, 3.3]}
  junctions:
    crossing: [4, 5.3]
  lanes:
    - [store, crossing, turning]
    - [mau1, crossing]

# To let a machine break down, as in the paper:
# simulation:
#   machines: [{id: lathe, mtbf: 150, mttr: 7}]
