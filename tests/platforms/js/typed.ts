import { load, type Table } from "lutmorph";

declare const context: CanvasRenderingContext2D;
const table: Table = await load(fetch("table.lmc"));
const image = context.getImageData(0, 0, 9, 9);
context.putImageData(table.dilate(image, { disk: 3 }), 0, 0);
context.putImageData(table.fill(image, { holes: table.select(image), grow: 2 }), 0, 0);
// @ts-expect-error: no footprint has this name
table.dilate(image, { disc: 3 });
// @ts-expect-error: a gradient is no image
table.dilate(table.gradient(image));
