# Each joint's position above a spot, and down in it. `cell teach` rewrites this file.
spots:
  bin:
    above: {shoulder: 2.3, elbow: 1.0, stroke: 0.02}
    down: {shoulder: 2.3, elbow: 1.0, stroke: 0.18}
  tray:
    above: {shoulder: 1.2, elbow: 0.8, stroke: 0.02}
    down: {shoulder: 1.2, elbow: 0.8, stroke: 0.18}
  tray/w1:
    above: {shoulder: -2.4, elbow: -1.0, stroke: 0.02}
    down: {shoulder: -2.4, elbow: -1.0, stroke: 0.18}
