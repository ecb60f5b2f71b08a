// Runs one of Siemens' virtual AGVs: node agv.js BROKER MANUFACTURER SERIAL X Y [OPTIONS]
//
// OPTIONS is JSON. `adapter` and `transport` go to the library. The first `failPicks` picks fail.
// `body` is a file that keeps the position, load and charge over a restart, as a real robot would,
// and lists each pick and drop that it has finished.
const fs = require("fs");
const { AgvController, VirtualAgvAdapter } = require("vda-5050-lib");

const [brokerUrl, manufacturer, serialNumber, x, y, json] = process.argv.slice(2);
const { adapter, transport, body, ...options } = JSON.parse(json ?? "{}");
const before = body && fs.existsSync(body) ? JSON.parse(fs.readFileSync(body)) : {};
const handled = before.handled ?? [];
let failPicks = options.failPicks ?? 0;

class Agv extends VirtualAgvAdapter {
  attach(context) {
    // The library says nothing of its loads until the first pick. This robot senses them.
    const attached = (state) => {
      this.vehicleState.currentLoad = before.load;
      context.attached({ ...state, loads: before.load ? [before.load] : [] });
    };
    super.attach({ attached });
  }

  executeAction(context) {
    if (context.action.actionType === "pick" && failPicks-- > 0) {
      context.updateActionStatus({ actionStatus: "FAILED", errorDescription: "no box there" });
    } else {
      super.executeAction(context);
    }
  }

  keepBody() {
    const { position, currentLoad: load, batteryState } = this.vehicleState;
    const kept = { initialBatteryCharge: batteryState.batteryCharge };
    fs.writeFileSync(`${body}.new`, JSON.stringify({ position, load, kept, handled }));
    fs.renameSync(`${body}.new`, body);
  }
}

let agv;
class Controller extends AgvController {
  onStateChanged({ loads, agvPosition }) {
    if (loads && loads.length !== handled.length % 2) {
      handled.push([loads.length ? "pick" : "drop", this.currentState.lastNodeId]);
      console.log(...handled.at(-1));
    }
    if (body && agv?.vehicleState && (loads || agvPosition)) agv.keepBody();
  }
}

const position = { mapId: "local", x: Number(x), y: Number(y), theta: 0, ...before.position };
new Controller(
  { manufacturer, serialNumber },
  { interfaceName: "uagv", vdaVersion: "2.0.0", transport: { brokerUrl, ...transport } },
  {
    agvAdapterType: class extends Agv {
      constructor(...given) {
        super(...given);
        agv = this;
      }
    },
  },
  { initialPosition: { ...position, lastNodeId: "" }, vehicleSpeed: 0.8, ...adapter, ...before.kept },
).start();
