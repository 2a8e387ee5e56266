// Make the same footprints (structuring elements) as lutmorph does in Python.
// A null mask means the full rectangle.
import { knownOptions, marksOf, shown, whole } from "./checks.js";

const LONGEST = 16384;

function disk(radius) {
  const side = 2 * radius + 1;
  const mask = new Uint8Array(side * side);
  for (let y = 0; y < side; y++) {
    const half = Math.floor(Math.sqrt(radius ** 2 - (y - radius) ** 2));
    mask.fill(1, y * side + radius - half, y * side + radius + half + 1);
  }
  return { mask, width: side, height: side };
}

// Round halves to the nearest even number, as Python does.
function round(value) {
  const nearest = Math.round(value);
  return nearest - value === 0.5 && nearest % 2 ? nearest - 1 : nearest;
}

function line(length, degrees = 0) {
  if (!Number.isFinite(degrees)) throw new RangeError(`expected a finite angle; got ${shown(degrees)}`);
  const down = -Math.sin(degrees * (Math.PI / 180));
  const along = Math.cos(degrees * (Math.PI / 180));
  const major = Math.abs(down) >= Math.abs(along) ? down : along;
  const before = round(Math.floor(length / 2) * Math.abs(major));
  const after = round(Math.floor((length - 1) / 2) * Math.abs(major));
  const reachX = Math.abs(round((before * along) / major));
  const reachY = Math.abs(round((before * down) / major));
  const width = 2 * reachX + 1;
  const height = 2 * reachY + 1;
  const mask = new Uint8Array(width * height);
  for (let step = -before; step <= after; step++) {
    mask[(reachY + round((step * down) / major)) * width + reachX + round((step * along) / major)] = 1;
  }
  return { mask, width, height };
}

export function footprintOf(options = { square: 5 }) {
  knownOptions(options, ["disk", "square", "line", "angle", "width", "height", "mask"]);
  const given = Object.keys(options).filter((name) => options[name] !== undefined);
  switch (given.sort().join()) {
    case "disk":
      return disk(whole(options.disk, "disk", 0, LONGEST / 2));
    case "":
    case "square": {
      const side = whole(options.square ?? 5, "square", 1);
      return { mask: null, width: side, height: side };
    }
    case "line":
    case "angle,line":
      return line(whole(options.line, "line", 1, LONGEST), options.angle);
    case "height,width":
    case "height,mask,width": {
      const width = whole(options.width, "width", 1);
      const height = whole(options.height, "height", 1);
      return { mask: options.mask ? marksOf(options.mask, width, height, "mask") : null, width, height };
    }
    default:
      throw new TypeError(
        `expected one footprint: { disk }, { square }, { line, angle } or { width, height, mask }; got ${given.join(", ")}`,
      );
  }
}
