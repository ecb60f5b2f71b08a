# A valve shop on two shifts, with no floor: parts never run out. All figures are made up.
# Times are seconds unless they say otherwise.
version: 1
name: Valve shop

products:
  - id: ball-valve
    cobot_time: 40            # per unit
    assembly_time: 150        # the standard: a first guess, until a worker's pace is learned
    changeover_time: 5m       # to set a bench up after another product
  - id: gate-valve
    cobot_time: 50
    assembly_time: 210
    changeover_time: 10m
    changeover_from: {ball-valve: 6m}
  - id: actuator
    cobot_time: 70
    assembly_time: 330
    changeover_time: 15m

cobots:
  - id: cobot1

buffer: 4                     # kits between the cobot and the benches

shifts:
  - {id: early, start: "06:00", end: "14:00", days: [mon, tue, wed, thu, fri],
     breaks: [{start: "09:30", end: "10:00"}]}
  - {id: day, start: "08:00", end: "16:00", days: [mon, tue, wed, thu, fri],
     breaks: [{start: "11:00", end: "11:30"}]}

workers:
  - {id: ana, shifts: [early]}                                   # every product
  - {id: ben, shifts: [early], skills: [ball-valve, gate-valve]}
  - {id: chen, shifts: [day]}
  - {id: dara, shifts: [day], skills: [ball-valve, gate-valve]}

# What the simulated people and the cobot really do. The scheduler never sees this.
simulation:
  seed: 1
  workers:
    - id: ana
      assembly_time: {ball-valve: 140, gate-valve: 200, actuator: 270}
      variation: 0.1
    - id: ben
      assembly_time: {ball-valve: 125, gate-valve: 235}
      variation: 0.15
      breaks: [{start: 1h40m, duration: 15m}]                    # unannounced
    - id: chen
      assembly_time: {ball-valve: 175, gate-valve: 205, actuator: 345}
      variation: 0.1
    - id: dara
      assembly_time: {ball-valve: 160, gate-valve: 175}
      variation: 0.1
  cobots:
    - {id: cobot1, failure_rate: 0.02}
